//! The reader, tested through its public interface.

mod buffers;
mod encodings;
mod events;
mod faults;
mod files;
mod limits;
mod prolog;
mod transcript;
