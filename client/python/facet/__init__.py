"""Stereo disparity and optical flow, partitioned into regions by a facet-server.

>>> result = facet.disparity("left.png", "right.png")
>>> result.field, result.labels, result.regions

The functions start a private server when it is first needed. A Client calls one that is running.
"""

from . import ros
from ._client import Client
from ._errors import (
    Cancelled,
    DeadlineExceeded,
    Error,
    InvalidArgument,
    ResourceExhausted,
    Unauthenticated,
    Unavailable,
)
from ._frames import sorted_frames
from ._local import LOCAL as _LOCAL
from ._types import (
    AffineModel,
    Box,
    CameraMotion,
    FreeSpace,
    Ground,
    InputWarning,
    Kind,
    Object,
    Plane,
    Point,
    Progress,
    Region,
    Result,
    ServerInfo,
    Stage,
    StereoCamera,
    Summary,
    Surface,
)

disparity = _LOCAL.disparity
disparity_sequence = _LOCAL.disparity_sequence
flow = _LOCAL.flow
flow_sequence = _LOCAL.flow_sequence

__all__ = [
    "AffineModel",
    "Box",
    "CameraMotion",
    "Cancelled",
    "Client",
    "DeadlineExceeded",
    "Error",
    "FreeSpace",
    "Ground",
    "InputWarning",
    "InvalidArgument",
    "Kind",
    "Object",
    "Plane",
    "Point",
    "Progress",
    "Region",
    "ResourceExhausted",
    "Result",
    "ServerInfo",
    "Stage",
    "StereoCamera",
    "Summary",
    "Surface",
    "Unauthenticated",
    "Unavailable",
    "disparity",
    "disparity_sequence",
    "flow",
    "flow_sequence",
    "ros",
    "sorted_frames",
]
