//! `rangifer serve`.

use std::io::ErrorKind;

use clap::Args;

use super::exit::{Failure, Status};
use super::output;
use crate::serve::Server;

#[derive(Args)]
#[command(after_help = "\
Examples:
  rangifer serve
  rangifer serve --port 0")]
pub struct Arguments {
    /// The port on 127.0.0.1; 0 takes any free one
    #[arg(long, value_name = "N", default_value_t = 8093)]
    port: u16,
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let port = arguments.port;
    let server = Server::bind(port).map_err(|error| {
        let advice = if error.kind() == ErrorKind::AddrInUse { "; choose another with --port" } else { "" };
        Failure::input(format!("cannot listen on port {port}: {}{advice}", error.kind()))
    })?;
    output::print(format!("The workbench is at http://{}/\n", server.address()))?;
    output::note("Press Ctrl-C to stop it.");
    server.run()
}
