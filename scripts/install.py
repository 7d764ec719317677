"""Installs gasward with one of its extras into a virtual environment: install.py VENV EXTRA.

pip spends most of its time reading indexes and compiling modules that are never imported. So uv
does the work, from the same indexes as pip. Where it cannot, pip does.
"""

import ast
import os
import subprocess
import sys
import venv
from pathlib import Path

UV = "uv>=0.5,<1"
# Each of pip's settings that uv has too, with its variables. A command line would show passwords.
_VARIABLES = {
    "index-url": ["UV_DEFAULT_INDEX"],
    "extra-index-url": ["UV_INDEX"],
    "find-links": ["UV_FIND_LINKS"],
    "constraint": ["UV_CONSTRAINT"],
    "trusted-host": ["UV_INSECURE_HOST"],
    "cert": ["SSL_CERT_FILE"],
    "client-cert": ["SSL_CLIENT_CERT"],
    "proxy": ["HTTP_PROXY", "HTTPS_PROXY"],
    "timeout": ["UV_HTTP_TIMEOUT"],
    "default-timeout": ["UV_HTTP_TIMEOUT"],
    "no-cache-dir": ["UV_NO_CACHE"],
}
_SEPARATORS = {"extra-index-url": " ", "find-links": ",", "constraint": " ", "trusted-host": " "}
# These have no bearing on what is installed, or from where.
_HARMLESS = {
    *("disable-pip-version-check", "root-user-action", "progress-bar", "no-color", "quiet"),
    *("no-input", "retries", "cache-dir", "break-system-packages", "no-python-version-warning"),
}


def pip_settings(listing: str) -> dict[str, str]:
    """From `pip config list`, what holds for `pip install`. Later sections override earlier."""
    lines = [line.partition("=") for line in listing.splitlines()]
    return {
        key.removeprefix(section): ast.literal_eval(value)
        for section in ("global.", "install.", ":env:.")
        for key, _, value in lines
        if key.startswith(section)
    }


def uv_variables(settings: dict[str, str]) -> dict[str, str] | None:
    """None if pip has a setting that uv would pass over."""
    if settings.keys() - _VARIABLES.keys() - _HARMLESS:
        return None
    # As pip does, take the best version from any index.
    variables = {"UV_NO_CONFIG": "1", "UV_INDEX_STRATEGY": "unsafe-best-match"}
    for name, value in settings.items():
        if name in _SEPARATORS:
            value = _SEPARATORS[name].join(value.split())
        variables |= dict.fromkeys(_VARIABLES.get(name, ()) if value else (), value)
    return variables


def install_with_uv(directory: Path, project: str) -> bool:
    """With the pip of the Python that runs this, as giving the environment its own takes long."""
    pip = [sys.executable, "-m", "pip"]
    listed = subprocess.run([*pip, "config", "list"], capture_output=True, text=True)
    variables = None if listed.returncode else uv_variables(pip_settings(listed.stdout))
    if variables is None:
        return False
    uv = directory / "installer/bin/uv"
    if not uv.exists():
        print("Fetching uv, which installs faster than pip ...", flush=True)
        fetch = [*pip, "install", "--only-binary", "uv", "--target", str(uv.parents[1]), UV]
        if subprocess.run(fetch, capture_output=True).returncode or not uv.exists():
            return False
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("UV_")}
    call = [str(uv), "pip", "install", "--python", str(directory / "bin/python"), "pip"]
    return not subprocess.run([*call, "--editable", project], env=inherited | variables).returncode


def install_with_pip(directory: Path, project: str) -> int:
    print("Installing with pip, which takes a minute or two ...", flush=True)
    python = str(directory / "bin/python")
    # Unlike the module's own functions, this says what to do where Python comes without pip.
    add_pip = [sys.executable, "-m", "venv", str(directory)]
    if not (directory / "bin/pip").exists() and subprocess.run(add_pip).returncode:
        return 1
    call = [python, "-m", "pip", "install", "--no-compile", "--editable", project]
    return subprocess.run(call).returncode


def main(directory: Path, extra: str) -> int:
    print(f"Installing gasward[{extra}] into {directory} ...", flush=True)
    if not (directory / "bin/python").exists():
        venv.create(directory, symlinks=True)
    project = f".[{extra}]"
    return 0 if install_with_uv(directory, project) else install_with_pip(directory, project)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), sys.argv[2]))
