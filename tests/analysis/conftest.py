import shutil

import pytest


@pytest.fixture(scope="session")
def chromium():
    """The installed browser and driver. With both paths given, selenium downloads nothing."""
    from selenium import webdriver

    browser, driver = shutil.which("chromium"), shutil.which("chromedriver")
    assert browser and driver, "install the chromium and chromium-driver packages"
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    flags = ["headless=new", "no-sandbox", "disable-gpu", "disable-dev-shm-usage", "window-size=1440,1000"]
    # The browser's own services must not call home either.
    flags += ["no-proxy-server", "disable-component-update", "host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    for flag in flags:
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as session:
        yield session
