from online_bci.features.family import Feature
from online_bci.report.selected import feature_shares


def test_features_are_counted_by_family_channel_and_band():
    shares = feature_shares(
        [
            Feature("C4 variance", "moments", ["C4"]),
            Feature("C3 with C4: coupling 8-30 Hz", "covariance", ["C3", "C4"]),
            Feature("C3: power 8-30 Hz", "covariance", ["C3"]),
            Feature("C3 signal 0.3-3 Hz at -0.20 s", "slow signal", ["C3"]),
        ]
    )
    assert shares["family"] == {"covariance": 0.5, "moments": 0.25, "slow signal": 0.25}
    assert list(shares["channel"].items()) == [("C3", 0.625), ("C4", 0.375)]
    assert shares["band"] == {"8-30 Hz": 0.5, "no band": 0.25, "0.3-3 Hz": 0.25}
