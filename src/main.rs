fn main() -> std::process::ExitCode {
    indexdesk::main()
}
