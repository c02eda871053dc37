"""The wheel that the built site offers. tests/project/test_install.py installs it."""

import zipfile


def test_a_chapter_offers_the_wheel_that_its_command_names(tab, site):
    tab.goto((site / "book" / "04-l2-bst.html").as_uri())
    offer = tab.locator(".notebook-download")
    with tab.expect_download() as download:
        offer.get_by_role("link", name="the package").click()
    name = download.value.suggested_filename
    commands = [f'pip install "{name}[lab,ibm]"', "jupyter lab"]
    assert offer.locator("code").all_inner_texts() == commands
    with zipfile.ZipFile(download.value.path()) as wheel:
        assert "qffnn/classifier.py" in wheel.namelist()
