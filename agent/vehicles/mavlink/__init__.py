"""Fly an ArduCopter or PX4 copter over MAVLink. It needs the `mavlink` extra."""

from importlib.util import find_spec

from covey.planning.errors import InputError

if not find_spec("pymavlink"):
    raise InputError("MAVLink needs the package pymavlink. Install it with: pip install 'covey[mavlink]'")
