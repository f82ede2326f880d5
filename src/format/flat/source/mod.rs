//! The definitions of a file, of the files that it loads, and of Maude's prelude.

mod body;
mod header;
mod lex;
mod library;
mod load;
mod outline;
mod tag;
mod unit;
mod words;

pub use header::Name;
pub use lex::Lexer;
pub use library::Library;
pub use load::Loader;
pub use outline::Outline;
pub use tag::number as tag_number;
pub use unit::{AutoImport, Line, Tag, Unit};
pub use words::Kind;
