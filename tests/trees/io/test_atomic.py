import os
import stat
from pathlib import Path

import pytest

from treefold_trees.errors import InputError
from treefold_trees.io.atomic import atomic_write, refuse_url

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs Unix permissions")


def mode_of(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o666, 0o755, 0o444], ids=oct)
def test_a_replaced_file_keeps_its_permissions_from_the_first_byte(mode, tmp_path):
    file, link = tmp_path / "file", tmp_path / "link"
    file.write_text("old")
    file.chmod(mode)
    os.utime(file, (0, 0))
    link.symlink_to(file)
    with atomic_write(link):
        assert [mode_of(partial) for partial in tmp_path.glob(".*")] == [mode]
    assert (file.read_text(), mode_of(file), link.is_symlink()) == ("", mode, True)
    assert file.stat().st_mtime > 0


def test_a_replaced_file_keeps_its_owner(tmp_path):
    file = tmp_path / "file"
    file.touch()
    try:
        os.chown(file, 1234, 2345)
    except OSError:
        pytest.skip("this user cannot give files away")
    with atomic_write(file):
        pass
    assert (file.stat().st_uid, file.stat().st_gid) == (1234, 2345)


def test_a_new_file_has_the_usual_permissions(tmp_path):
    (tmp_path / "usual").touch()
    with atomic_write(tmp_path / "new"):
        pass
    assert mode_of(tmp_path / "new") == mode_of(tmp_path / "usual")


@pytest.mark.parametrize("url", ["s3://b/x", "file:///tmp/x", "memory://", Path("gs://b/x")])
def test_urls_are_refused(url):
    with pytest.raises(InputError, match="URL"), atomic_write(url):
        pass


@pytest.mark.parametrize("path", ["C://x", "12:30/x", "run:1/x", "./s3://x", Path("/s3:/x")])
def test_local_paths_with_colons_are_not_urls(path):
    assert refuse_url(path) is None
