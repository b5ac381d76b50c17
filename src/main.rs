/// It asks the system for huge pages, which makes years of prices cheaper to load and to search.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    indexdesk::main()
}
