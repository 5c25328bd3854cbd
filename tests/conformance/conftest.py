def pytest_addoption(parser):
    parser.addoption(
        "--all-cases", action="store_true", help="Run the reference on every golden case."
    )
