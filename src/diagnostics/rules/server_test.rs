//! Rules of the test that users run on their own SQLXML.

rules! {
    SERVER_DIFFERENT = "server-different", Error;
    SERVER_NOT_SHOWN = "server-not-shown", Warning;
    SERVER_TEST_OUTDATED = "server-test-outdated", Error;
    MODEL_WRONG = "model-wrong", Warning;
}
