//! Serves the files of one folder on loopback, for trying the page out. It is no server for the public.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::path::Path;

use crate::Result;

const MOST_REQUEST_BYTES: u64 = 1 << 16;

pub fn serve(site: &Path, port: u16) -> Result {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
    println!("Serving it at http://{}/", listener.local_addr()?);
    std::thread::scope(|scope| {
        // A browser opens connections before it needs them, so each gets its own thread.
        for stream in listener.incoming().flatten() {
            scope.spawn(move || respond(site, &stream));
        }
    });
    Ok(())
}

fn respond(site: &Path, mut stream: &TcpStream) -> io::Result<()> {
    let lines = BufReader::new(stream.take(MOST_REQUEST_BYTES)).lines();
    let head: Vec<String> = lines.map_while(io::Result::ok).take_while(|line| !line.is_empty()).collect();
    let path = head.first().and_then(|line| line.strip_prefix("GET /")?.split([' ', '?']).next());
    let name = path.map(|path| if path.is_empty() { "index.html" } else { path });
    // The site has no folders, so a name with anything else in it could only lead out of it.
    let is_plain =
        |name: &&str| name.chars().all(|letter| letter.is_ascii_alphanumeric() || "._-".contains(letter));
    let Some((name, body)) =
        name.filter(is_plain).and_then(|name| Some((name, std::fs::read(site.join(name)).ok()?)))
    else {
        return stream.write_all(b"HTTP/1.1 404 Not Found\r\nContent-Length: 0\r\nConnection: close\r\n\r\n");
    };
    let kind = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css",
        Some("js") => "text/javascript",
        Some("json") => "application/json",
        Some("wasm") => "application/wasm",
        _ => "application/octet-stream",
    };
    let length = body.len();
    write!(
        stream,
        "HTTP/1.1 200 OK\r\nContent-Type: {kind}\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n"
    )?;
    stream.write_all(&body)
}
