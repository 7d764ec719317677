"""Standard Webhooks headers."""

import base64
import re
from datetime import UTC, datetime
from hashlib import blake2b

from standardwebhooks.webhooks import Webhook

ENCODED_PREFIX = "whsec_"
_PLAIN_ID = re.compile(r"[A-Za-z0-9_-]{1,100}")


class Signer:
    """Several secrets, with spaces between, each sign: that is how one is replaced."""

    def __init__(self, secrets: str) -> None:
        parts = secrets.split()
        if not all(part.startswith(ENCODED_PREFIX) for part in parts):
            parts = [secrets]
        self._keys = [Webhook(key) for part in parts for key in _keys(part)]

    def headers(self, advisory_id: str, revision: int, body: bytes, now_s: float) -> dict[str, str]:
        # Whatever is on the topic, it must not be able to break out of a header.
        if not _PLAIN_ID.fullmatch(advisory_id):
            advisory_id = blake2b(advisory_id.encode(), digest_size=12).hexdigest()
        message_id = f"{advisory_id}-r{revision}"
        headers = {"webhook-id": message_id, "webhook-timestamp": str(int(now_s))}
        if self._keys:
            moment = datetime.fromtimestamp(int(now_s), UTC)
            signatures = (key.sign(message_id, moment, body.decode()) for key in self._keys)
            headers["webhook-signature"] = " ".join(signatures)
        return headers


def _keys(secret: str) -> list[bytes]:
    encoded = secret.removeprefix(ENCODED_PREFIX).rstrip("=")
    try:
        decoded = base64.b64decode(encoded + "=" * (-len(encoded) % 4), validate=True)
    except ValueError:
        decoded = b""
    if not secret.startswith(ENCODED_PREFIX):
        # Without the prefix, some receivers' libraries decode a secret and others do not.
        return [key for key in (decoded, secret.encode()) if key]
    if not decoded:
        raise ValueError(f"what follows {ENCODED_PREFIX} must be base64")
    return [decoded]
