"""Every feature family, and everything that a model can store of one."""

from online_bci.features.channelwise import AnyChannelFamily, PerChannel
from online_bci.features.csp import CSP, LogVariance
from online_bci.features.tangent import Delay, Tangent, TangentSpace

AnyFamily = AnyChannelFamily | CSP | Tangent | Delay
AnyExtractor = PerChannel | LogVariance | TangentSpace
