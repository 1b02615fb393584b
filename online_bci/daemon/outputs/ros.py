"""ros2:///cmd_vel: a steady stream of velocities for a ROS 2 base."""

import logging
import math
import os
from importlib import import_module
from urllib.parse import SplitResult, unquote

from online_bci.daemon.outputs.control import Commands, Query
from online_bci.daemon.outputs.driving import (
    FORWARD,
    LEFT,
    MOVE,
    RAMP,
    RIGHT,
    STILL,
    Driver,
    Motion,
)
from online_bci.decoding.decision import Decision
from online_bci.errors import BCIError

logger = logging.getLogger(__name__)

_PERIOD = 0.05  # s between messages
_LIMIT = Motion(0.5, 1.0)
_MOTIONS = {"left": LEFT, "right": RIGHT, "forward": FORWARD, "feet": FORWARD}
_OPTIONS = ("max-speed", "max-turn", "ramp", "turn-ramp", "seconds", "stamped")


class RosBase:
    """Publishes the driver's motion at a steady pace, zeros included, and a halt at once."""

    def __init__(self, url: SplitResult, commands: Commands) -> None:
        query = Query(url, commands.names, _OPTIONS)
        if not (topic := unquote(url.netloc + url.path)).strip("/"):
            raise query.error("it needs a topic, as in ros2:///cmd_vel")
        if (stamped := query.options.get("stamped", "false").lower()) not in ("true", "false"):
            raise query.error("write stamped=true or stamped=false")
        motions, seconds = _read_motions(query, commands), query.number("seconds", MOVE, most=60)
        ramp = Motion(query.number("ramp", RAMP.speed), query.number("turn-ramp", RAMP.turn))
        self._driver = Driver(
            motions, commands.silence, seconds=None if commands.hold else seconds, ramp=ramp
        )
        self._publisher = _Publisher(topic, stamped == "true")
        self._sent, self._due = STILL, -math.inf
        told = (
            f"{name}: {m.speed:.2g} m/s, {m.turn:.2g} rad/s"
            if (m := motions.get(name))
            else f"{name}: nothing"
            for name in commands.names
        )
        logger.info(f"Driving {topic}. {'; '.join(told)}.")

    def hear(self, decision: Decision, now: float) -> None:
        self._driver.hear(decision, now)

    def halt(self) -> None:
        self._driver.halt()
        if self._sent != STILL:
            self._send(STILL)

    def act(self, now: float) -> float:
        if now >= self._due:
            self._send(self._driver.motion(now))
            self._due = max(self._due + _PERIOD, now + _PERIOD / 2)  # steady, with no burst
        return self._due - now

    def close(self) -> None:
        self._send(STILL)
        self._publisher.close()

    def _send(self, motion: Motion) -> None:
        self._publisher.publish(motion)
        self._sent = motion


def _read_motions(query: Query, commands: Commands) -> dict[str, Motion]:
    """The motions in the URL, or else the usual ones, within its limits."""
    motions = {}
    for name, text in query.commands.items():
        try:
            speed, turn = map(float, text.split(","))
        except ValueError:
            speed = turn = math.nan
        if not math.isfinite(speed + turn):
            raise query.error(f"give a speed in m/s and a turn in rad/s, as in {name}=0.2,0.5")
        motions[name] = Motion(speed, turn)
    motions = motions or {name: _MOTIONS[name] for name in commands.names if name in _MOTIONS}
    if not motions:
        example = "&".join(f"{name}=0.2,0" for name in commands.names)
        raise query.error(f"give each command a speed and a turn, as in ?{example}")
    limit = Motion(query.number("max-speed", _LIMIT.speed), query.number("max-turn", _LIMIT.turn))
    return {name: motion.within(limit) for name, motion in motions.items()}


class _Publisher:
    """A node with one publisher, in a context of its own, which leaves Ctrl-C to the daemon."""

    def __init__(self, topic: str, stamped: bool) -> None:
        try:
            rclpy, self._messages = import_module("rclpy"), import_module("geometry_msgs.msg")
        except ImportError as error:
            raise BCIError(
                f"ros2:// outputs need ROS 2 with rclpy and geometry_msgs ({error}). Install it, "
                "source its setup.bash, and run online-bci with the Python version that it is for."
            ) from error
        self._stamped = stamped
        self._patience = import_module("rclpy.duration").Duration(seconds=0.3)
        self._context = rclpy.Context()
        try:
            self._context.init(args=[])
            self._node = rclpy.create_node(
                f"online_bci_{os.getpid()}",
                context=self._context,
                enable_rosout=False,
                start_parameter_services=False,
            )
            kind = self._messages.TwistStamped if stamped else self._messages.Twist
            # Reliable suits every subscriber. With a depth of 1, no old velocity is sent again.
            self._publisher = self._node.create_publisher(kind, topic, 1)
        except Exception as error:  # rclpy's errors share no other class
            self._context.try_shutdown()
            raise BCIError(
                f'ROS 2 could not publish on "{topic}". Check that name, and that '
                f"`ros2 topic list` works here. {error}"
            ) from error

    def publish(self, motion: Motion) -> None:
        message = self._messages.Twist()
        message.linear.x, message.angular.z = motion
        if self._stamped:
            message = self._messages.TwistStamped(twist=message)
            message.header.stamp = self._node.get_clock().now().to_msg()
            message.header.frame_id = "base_link"
        self._publisher.publish(message)

    def close(self) -> None:
        self._publisher.wait_for_all_acked(self._patience)  # or the last zero may be lost
        self._node.destroy_node()
        self._context.try_shutdown()
