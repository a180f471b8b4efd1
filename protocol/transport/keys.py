"""A fleet's CURVE keys on disk: `public/HOLDER.pub` for every machine, `private/HOLDER.key` for its holder alone."""

import hashlib
import json
import os
import re
import struct
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

import zmq
from zmq.utils import z85

from covey.planning.errors import InputError

FORMAT = 1
COORDINATOR = "coordinator"
OPERATOR = "operator"  # whoever runs `covey inject` and `covey status`
GUEST = "guest"


def holder_of(agent_id: str) -> str:
    """The name of an agent's key files: safe, and distinct even where file names ignore case."""
    plain = re.sub(r"[^a-z0-9_-]", "_", agent_id.lower())[:40]
    if plain == agent_id:
        return f"agent-{plain}"
    return f"agent-{plain}.{hashlib.sha256(agent_id.encode()).hexdigest()[:12]}"


def guest_holder_of(agent_id: str) -> str:
    """The same for an agent that the scenario does not name. Only such keys are looked for while a fleet runs."""
    return holder_of(agent_id).replace("agent", GUEST, 1)


def public_path(folder: Path, holder: str) -> Path:
    return folder / "public" / f"{holder}.pub"


def private_path(folder: Path, holder: str) -> Path:
    return folder / "private" / f"{holder}.key"


def _read(path: Path) -> bytes:
    """No error quotes the file, which may hold a secret."""
    try:
        with path.open("rb") as file:
            stored = json.loads(file.read(4096))
        if stored["format"] != FORMAT:
            raise InputError(f"{path}: this key is in a format that this covey does not know. Upgrade covey.")
        key: bytes = stored["key"].encode("ascii")
        if len(z85.decode(key)) == 32:
            return key
    except FileNotFoundError:
        raise InputError(f"{path}: no such key. Copy it from the folder that `covey keys` made.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot read this key: {error.strerror}. Check its owner and its path.") from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, struct.error):
        pass
    raise InputError(f"{path}: this is not a covey key. Copy it again from the folder that `covey keys` made.")


def _write_new(path: Path, key: bytes, mode: int) -> None:
    """The file appears whole or not at all, and one that is there already wins."""
    draft = path.with_name(f".{os.urandom(8).hex()}.draft")
    try:
        with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "w") as file:
            file.write(json.dumps({"format": FORMAT, "key": key.decode()}) + "\n")
        try:
            os.link(draft, path)
        except OSError:  # it is there already, or the file system has no hard links
            if not path.exists():
                draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _check_pair(folder: Path, holder: str) -> None:
    private, public = private_path(folder, holder), public_path(folder, holder)
    if zmq.curve_public(_read(private)) != _read(public):
        raise InputError(f"{private}: wrong key: it does not belong to {public}. Copy both from the same folder.")


def _complete_pair(folder: Path, holder: str) -> bool:
    private, public = private_path(folder, holder), public_path(folder, holder)
    missing = not public.exists()  # a private key that has moved to its own machine is not missing
    if missing:
        _write_new(private, zmq.curve_keypair()[1], 0o600)
        _write_new(public, zmq.curve_public(_read(private)), 0o644)
    if private.exists():
        _check_pair(folder, holder)
    return missing


def make_keys(folder: Path, agent_ids: Iterable[str], guest_ids: Iterable[str] = ()) -> list[str]:
    """Make the keys that `folder` lacks, and return their holders."""
    try:
        (folder / "public").mkdir(parents=True, exist_ok=True)
        (folder / "private").mkdir(mode=0o700, exist_ok=True)
        holders = (COORDINATOR, OPERATOR, *map(holder_of, agent_ids), *map(guest_holder_of, guest_ids))
        return [holder for holder in holders if _complete_pair(folder, holder)]
    except OSError as error:
        raise InputError(f"{folder}: cannot write keys there: {error.strerror}. Choose another folder.") from None


@dataclass(frozen=True)
class Keyring:
    """One holder's private key, and the public keys of those that it may talk to."""

    secret: bytes = field(repr=False)
    public: bytes
    peers: dict[str, bytes]
    folder: Path | None = None

    @classmethod
    def load(cls, folder: Path, holder: str, peers: Iterable[str]) -> Self:
        private = private_path(folder, holder)
        _check_pair(folder, holder)
        if os.name == "posix" and private.stat().st_mode & 0o077:
            raise InputError(f"{private}: other users have access to this private key. Run chmod 600 on it.")
        secret = _read(private)
        return cls(secret, zmq.curve_public(secret), {peer: _read(public_path(folder, peer)) for peer in peers}, folder)

    def add_guests(self) -> None:
        """Read the guests' public keys that are in the folder now. One that cannot be read admits nobody."""
        for path in sorted((self.folder / "public").glob(f"{GUEST}-*.pub")) if self.folder else ():
            with suppress(InputError):
                self.peers[path.stem] = _read(path)
