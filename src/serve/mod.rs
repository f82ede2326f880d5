//! The workbench: a page and a small JSON interface, for browsers on this machine only.

mod admission;
mod http;
mod jobs;
mod message;
mod page;
mod routes;
mod task;

use std::io;
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::Duration;

use crate::term::STACK_BYTES;
use jobs::Jobs;
use message::Response;

const MAX_CONNECTIONS: usize = 32;

pub struct Server {
    listener: TcpListener,
    address: SocketAddr,
}

impl Server {
    /// Listens on the loopback interface. Port 0 takes any free port.
    pub fn bind(port: u16) -> io::Result<Server> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        Ok(Server { address: listener.local_addr()?, listener })
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Answers requests until the process ends.
    pub fn run(self) -> ! {
        let jobs = Arc::new(Jobs::default());
        // Each open connection holds a clone.
        let connections = Arc::new(());
        loop {
            let Ok((stream, _)) = self.listener.accept() else {
                // Out of descriptors, most likely, until some connection ends.
                std::thread::sleep(Duration::from_millis(50));
                continue;
            };
            if Arc::strong_count(&connections) > MAX_CONNECTIONS {
                http::turn_away(&stream, &Response::error(503, "too many connections are open"));
                continue;
            }
            let (jobs, ticket) = (jobs.clone(), connections.clone());
            let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
                http::exchange(stream, |request| routes::respond(&jobs, request));
                drop(ticket);
            });
            if let Err(error) = thread {
                tracing::warn!("a connection is dropped, for lack of a thread: {error}");
            }
        }
    }
}
