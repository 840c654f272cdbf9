"""Public randomness from drand's quicknet, verified offline."""

import math
import time
from datetime import UTC, datetime
from hashlib import sha256
from pathlib import Path

from capclear.audit.formats import Beacon, Drand
from capclear.audit.storing import parsed
from capclear.model.errors import Discrepancy, InputError

CHAIN = "52db9ba70e0cc0f6eaf7803dd07447a1f5477735fd3f661792ba94600c84e971"
GENESIS, PERIOD = 1692803367, 3
DOMAIN = b"BLS_SIG_BLS12381G1_XMD:SHA-256_SSWU_RO_NUL_"
PUBLIC_KEY = bytes.fromhex(
    "83cf0f2896adee7eb8b5f01fcad3912212c437e0073e911fb90022d3e760183c8c4b450b6a0a6c3ac6a5776a2d106451"
    "0d1fec758c921cc22b0e17e63aaf4bcb5ed66304de9cf809bd274ca73bab4af5a6e9c76a4bc09e76eae8991ef5ece45a"
)

MAX_BYTES = 10_000
TIMEOUT_SECONDS = 20


def round_at(moment: datetime, *, rehearsal: bool = False) -> Drand:
    """Return the first round that appears at or after a moment. Only a rehearsal may name one that has."""
    number = math.ceil((moment.timestamp() - GENESIS) / PERIOD) + 1
    if not 1 <= number <= 10**10:
        raise InputError(f"drand's quicknet has no round at {moment:%Y-%m-%d}; it began in August 2023.")
    if time_of(number).timestamp() <= time.time() and not rehearsal:
        raise InputError(
            f"{moment:%Y-%m-%d %H:%M:%S %Z} has passed, so that round is already known. Choose a time that leaves "
            "room to publish the commitment first, or add --rehearsal to practise."
        )
    return Drand(CHAIN, number, rehearsal)


def time_of(number: int) -> datetime:
    """Return when a round appears."""
    return datetime.fromtimestamp(GENESIS + PERIOD * (number - 1), UTC)


def address_of(source: Drand) -> str:
    """Return where one of drand's public relays serves a round."""
    return f"https://api.drand.sh/{source.chain}/public/{source.round}"


def randomness_of(beacon: Beacon, source: Drand) -> str:
    """Return a beacon's randomness, once it is shown to be quicknet's signature on the round committed to."""
    from py_arkworks_bls12381 import GT, G1Point, G2Point

    if source.chain != CHAIN:
        raise Discrepancy("The commitment names a drand chain other than quicknet.")
    if beacon.round != source.round:
        raise Discrepancy(f"The beacon is round {beacon.round}, but the commitment names round {source.round}.")
    forged = Discrepancy(f"The beacon's signature is not drand quicknet's for round {source.round}.")
    try:
        signature = G1Point.from_compressed_bytes(bytes.fromhex(beacon.signature))
    except ValueError:
        raise forged from None
    message = G1Point.hash_to_curve(sha256(source.round.to_bytes(8)).digest(), DOMAIN)
    signed = GT.pairing(signature, G2Point()) == GT.pairing(message, G2Point.from_compressed_bytes(PUBLIC_KEY))
    # A second spelling of one signature would be a second seed to choose from.
    if not signed or signature.to_compressed_bytes().hex() != beacon.signature:
        raise forged
    return sha256(signature.to_compressed_bytes()).hexdigest()


def read_beacon(place: str) -> Beacon:
    """Return the beacon in a file or at an http(s) address. Nothing else in capclear's audit uses the network."""
    try:
        if place.lower().startswith(("http://", "https://")):
            content = _download(place)
        else:
            with Path(place).open("rb") as file:
                content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{place}: cannot read the beacon: {error.strerror or error}.") from None
    return beacon_in(content, place)


def beacon_in(content: bytes, place: str) -> Beacon:
    """Return the beacon in a relay's answer."""
    if len(content) > MAX_BYTES:
        raise InputError(f"{place}: not a beacon: larger than {MAX_BYTES:,} bytes.")
    tree = parsed(content, place)
    number, signature = tree.get("round"), tree.get("signature")
    if type(number) is not int or not isinstance(signature, str):
        raise InputError(f'{place}: not a beacon: expected "round" and "signature", as a drand relay gives them.')
    try:
        randomness = sha256(bytes.fromhex(signature)).hexdigest()
    except ValueError:
        raise InputError(f"{place}: the signature is not hexadecimal.") from None
    if str(tree.get("randomness", randomness)).lower() != randomness:
        raise Discrepancy(f"{place}: the beacon's randomness is not the hash of its signature.")
    return Beacon(number, signature.lower())


def _download(address: str) -> bytes:
    import http.client
    from urllib import request

    # No handler follows redirects, so only the address given is contacted.
    opener = request.OpenerDirector()
    for handler in (request.ProxyHandler(), request.HTTPHandler(), request.HTTPSHandler()):
        opener.add_handler(handler)
    try:
        with opener.open(address, timeout=TIMEOUT_SECONDS) as response:
            if response.status != 200:
                raise OSError(f"the server answered {response.status}. Has the round appeared yet")
            return bytes(response.read(MAX_BYTES + 1))
    except (http.client.HTTPException, ValueError) as error:
        raise OSError(str(error)) from None
