import tempfile

from fillplan_base.folders import spare_folder


def test_the_spare_folder_is_used_again_unless_others_can_write_to_it(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    in_a_new_process = spare_folder.__wrapped__
    first = in_a_new_process()
    assert in_a_new_process() == first

    first.chmod(0o777)

    assert in_a_new_process() != first
