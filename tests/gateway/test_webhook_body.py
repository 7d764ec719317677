import base64
import hmac
import time

import pytest
from standardwebhooks.webhooks import Webhook

from gasward.gateway.cmms.mapping import MappingError, compile_map
from gasward.gateway.cmms.signing import Signer
from tests.gateway.outputs import advisory

SECRETS = [f"whsec_{base64.b64encode(key).decode()}" for key in (b"a" * 24, b"b" * 32)]


def mapped(body, **fields):
    return compile_map(f"body: {body}")(advisory(**fields))


def test_a_lone_placeholder_keeps_its_type_and_others_make_text():
    body = mapped('{rev: "{revision}", key: "{id}/{revision}", at: [{state: "{evidence.state}"}]}')
    assert body == {"rev": 1, "key": "adv-1/1", "at": [{"state": 2}]}


def test_what_an_advisory_lacks_is_null_alone_and_empty_in_text():
    assert mapped('{a: "{response.planned}", b: "WO {work_order}"}') == {"a": None, "b": "WO "}


def test_values_are_translated_to_the_cmms_own():
    rule = "{p: {from: priority, values: {1: EMERGENCY}, default: NORMAL}}"
    assert [mapped(rule, priority=p)["p"] for p in (1, 3)] == ["EMERGENCY", "NORMAL"]


def test_text_is_cut_to_the_length_of_the_cmms_field():
    assert mapped('{t: {from: "{unit}: {reason}", max_length: 8}}') == {"t": "U1: Over"}


def test_braces_in_an_advisory_are_not_placeholders():
    assert mapped('{t: "- {reason}"}', reason='{id} "x"') == {"t": '- {id} "x"'}


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ('body: {a: "{unt}"}', "body.a: an advisory has no field unt. Did you mean unit?"),
        ("body:\n  a: {unit}", 'Write "{unit}"'),
        ("body: {a: {from: unit, valeus: {}}}", "body.a.valeus: unknown key"),
        ("body: {a: {from: unit, max_length: long}}", "whole number"),
        ("format: 2\nbody: {}", "Upgrade gasward"),
        ("asset: x", "needs `body:`"),
        ("body:\n  a: {id} of {unit}", "needs quotes"),
    ],
)
def test_a_mistake_in_a_map_is_named(text, complaint):
    with pytest.raises(MappingError) as raised:
        compile_map(text)
    assert complaint in str(raised.value)


def test_either_secret_verifies_while_one_replaces_the_other():
    headers = Signer(" ".join(SECRETS)).headers("adv-1", 2, b'{"a":1}', time.time())
    assert [Webhook(secret).verify(b'{"a":1}', headers) for secret in SECRETS] == [{"a": 1}] * 2


@pytest.mark.parametrize("secret", ["correct horse", "c2VjcmV0c2VjcmV0", "пароль"])
def test_a_secret_of_plain_text_signs_with_its_own_bytes(secret):
    headers = Signer(secret).headers("adv-1", 2, b"{}", 1700000000.5)
    digest = hmac.digest(secret.encode(), b"adv-1-r2.1700000000.{}", "sha256")
    assert f"v1,{base64.b64encode(digest).decode()}" in headers["webhook-signature"].split()


def test_an_id_cannot_break_out_of_its_header():
    assert Signer("").headers("a\r\nX-Other: 1", 1, b"", 0)["webhook-id"].isprintable()
