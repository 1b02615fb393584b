"""A consumer that needs only pylsl."""

import pylsl

inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", "bci-commands")[0], max_buflen=1)
while True:
    samples, _ = inlet.pull_chunk(timeout=1.0, min_samples=1)
    # Only the newest counts, as the others are old. Silence means that the daemon is gone.
    command = samples[-1][0] if samples else "none"
    print(command, flush=True)
