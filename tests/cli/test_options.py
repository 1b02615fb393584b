import pytest

from online_bci import BCIError
from online_bci.cli.options import parse_events

PATHS = ["data/run4.edf", "data/run6.edf"]


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (None, None),
        (["left, right"], ["left", "right"]),
        (["T1=left", "T2 = right,"], {"T1": "left", "T2": "right"}),
        (["T1=left,T2"], {"T1": "left", "T2": "T2"}),
        (["switch,3,0,2=a,switch,3,1,2=b"], {"switch,3,0,2": "a", "switch,3,1,2": "b"}),
        (["mi:1=a,mi:2=b"], {"mi:1": "a", "mi:2": "b"}),
        (["T1==1+1,=2+2=b"], {"T1": "=1+1", "=2+2": "b"}),
        (["T1=left", "run6.edf:T1=fists"], [{"T1": "left"}, {"T1": "fists"}]),
        (["data/run4.edf:a,b", "run6:T1=x"], [["a", "b"], {"T1": "x"}]),
        (["*6.edf:T1=x"], [None, {"T1": "x"}]),
    ],
)
def test_the_forms_of_events(values, expected):
    assert parse_events(values, PATHS) == expected


@pytest.mark.parametrize(
    ("value", "message"),
    [("T1=a,T1=b", "T1 one class"), ("T1=", "T1 one class"), ("run5.edf:T1=a", "not one of")],
)
def test_mistakes_in_events(value, message):
    with pytest.raises(BCIError, match=message):
        parse_events([value], PATHS)
