//! Each misuse gives one error, on the user's own token. `TRYBUILD=overwrite` rewrites the
//! expected messages.

mod once {
    #[test]
    fn misuse_gives_one_clear_error() {
        trybuild::TestCases::new().compile_fail("cases/*.rs");
        for entry in std::fs::read_dir("cases").unwrap() {
            let path = entry.unwrap().path().with_extension("stderr");
            let text = std::fs::read_to_string(&path).unwrap();
            let count = |start| text.lines().filter(|line| line.starts_with(start)).count();
            assert_eq!((count("error"), count("warning")), (1, 0), "{path:?}");
        }
    }
}
