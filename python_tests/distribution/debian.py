"""Unpacks a package of Debian's, for any processor and release, and installs nothing."""

import fcntl
import os
import pwd
import shutil

from installed import output
from interpreters import CACHE

KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg"


def unpacked(name, release, architecture):
    """A folder with the package and all that it depends on. It is kept outside the checkout."""
    folder = CACHE / "debian" / f"{name}-{release}-{architecture}"
    folder.parent.mkdir(parents=True, exist_ok=True)
    with open(f"{folder}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "root").exists():
            shutil.rmtree(folder, ignore_errors=True)
            for package in _download(folder / "apt", name, release, architecture):
                output("dpkg-deb", "--extract", package, folder / "unfinished")
            shutil.rmtree(folder / "apt")
            _keep_links_inside(folder / "unfinished")
            (folder / "unfinished").rename(folder / "root")
    return folder / "root"


def _download(state, name, release, architecture):
    sources = output("apt-get", "indextargets", "--no-release-info", "--format", "$(REPO_URI)")
    mirror = next(address for address in sources.split() if address.endswith("/debian/"))
    for part in "lists", "archives":
        (state / part / "partial").mkdir(parents=True)
    (state / "sources.list").write_text(f"deb [signed-by={KEYRING}] {mirror} {release} main\n")
    settings = {
        "APT::Architecture": architecture,
        "APT::Architectures": architecture,
        "APT::Sandbox::User": pwd.getpwuid(os.geteuid()).pw_name,
        "Dir::Etc::SourceList": state / "sources.list",
        "Dir::Etc::SourceParts": "-",
        "Dir::State::Lists": state / "lists",
        "Dir::State::Status": os.devnull,
        "Dir::Cache": state,
        "Debug::NoLocking": "true",
    }
    apt = ["apt-get", "-qq", *(f"-o{key}={value}" for key, value in settings.items())]
    output(*apt, "update")
    output(*apt, "install", "--download-only", "--no-install-recommends", name)
    return list(state.glob("archives/*.deb"))


def _keep_links_inside(root):
    """An absolute link, such as that to the dynamic linker, would lead to this system's file."""
    if not (root / "lib").exists():
        (root / "lib").symlink_to("usr/lib")
    for link in [path for path in root.rglob("*") if path.is_symlink()]:
        target = os.readlink(link)
        if os.path.isabs(target):
            link.unlink()
            link.symlink_to(os.path.relpath(f"{root}{target}", link.parent))
