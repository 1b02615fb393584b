"""online-bci streams"""

from online_bci.cli.options import Json
from online_bci.cli.terminal import show, show_json, show_table


def command(as_json: Json = False) -> None:
    """List the streams on the network, with what is odd about each.

    Example: online-bci streams
    """
    from online_bci.lsl.survey import survey

    findings = survey()
    streams = [
        {
            "name": finding.advert.name,
            "type": finding.advert.type,
            "channels": finding.advert.count,
            "rate": finding.advert.rate,
            "format": finding.advert.format,
            "source_id": finding.advert.source_id,
            "host": finding.advert.host,
            "labels": finding.labels,
            "notes": finding.notes,
        }
        for finding in findings
    ]
    if as_json:
        show_json({"streams": streams})
    elif streams:
        columns = ("name", "type", "channels", "rate", "format", "source_id", "host")
        show_table(columns, ([stream[column] for column in columns] for stream in streams))
        for finding in findings:
            for note in finding.notes:
                show(f"{finding.advert.name}: {note}")
    else:
        show(
            "No streams found. Turn on LSL in the amplifier's program, or try `online-bci "
            "simulate`. Between computers, let UDP 16571 and TCP and UDP 16572-16604 through."
        )
