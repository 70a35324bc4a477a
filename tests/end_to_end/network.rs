//! Servers on loopback for the tests: the program's own, a plain static host, and a line that gets cut.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::process::{Child, Stdio};
use std::thread;

use super::*;

pub struct Server {
    process: Child,
    /// Ends in a slash.
    pub url: String,
}

pub struct Reply {
    pub status: u16,
    pub head: String,
    pub body: Vec<u8>,
}

impl Server {
    pub fn start(command: &mut Command) -> Self {
        let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut url = String::new();
        BufReader::new(process.stdout.take().unwrap())
            .read_line(&mut url)
            .unwrap();
        assert!(url.starts_with("http://127.0.0.1:"), "{url}");
        Self {
            process,
            url: url.trim().to_owned(),
        }
    }

    pub fn address(&self) -> &str {
        self.url.trim_start_matches("http://").trim_end_matches('/')
    }

    /// Sends the request as it is written, which a client library would tidy.
    pub fn send(&self, line: &str, headers: &[&str], body: &str) -> Reply {
        let own_host = format!("Host: {}", self.address());
        let host =
            (!headers.iter().any(|header| header.starts_with("Host"))).then_some(own_host.as_str());
        let headers = Vec::from_iter(headers.iter().copied().chain(host)).join("\r\n");
        let (mut stream, mut bytes) = (TcpStream::connect(self.address()).unwrap(), Vec::new());
        // A refusal may close the connection before all is sent.
        let _ = stream.write_all(
            format!(
                "{line} HTTP/1.1\r\n{headers}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{body}",
                body.len()
            )
            .as_bytes(),
        );
        let _ = stream.read_to_end(&mut bytes);
        let body =
            bytes.split_off(bytes.windows(4).position(|end| end == b"\r\n\r\n").unwrap() + 4);
        let head = String::from_utf8(bytes).unwrap();
        Reply {
            status: head[9..12].parse().unwrap(),
            head,
            body,
        }
    }

    pub fn get(&self, path: &str) -> Reply {
        self.send(&format!("GET {path}"), &[], "")
    }

    pub fn post(&self, path: &str, json: &str) -> Reply {
        self.send(
            &format!("POST {path}"),
            &["Content-Type: application/json"],
            json,
        )
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

impl Desk {
    pub fn serve(&self, what: &str) -> Server {
        Server::start(&mut self.command(&format!("serve {what} --port 0 --quiet")))
    }

    pub fn wait_for(&self, name: &str) {
        let pause = |_| thread::sleep(std::time::Duration::from_millis(10));
        (0..6000)
            .take_while(|_| !self.path(name).exists())
            .for_each(pause);
    }

    /// Adds a token to `tokens.json`, and returns the path of its link.
    pub fn link(&self, what: &str) -> String {
        format!(
            "/s/{}/",
            self.json(&format!("token add {what} --tokens tokens.json"))["token"]
                .as_str()
                .unwrap()
        )
    }
}

/// Hands each connection to `tend`, and returns the URL.
fn listen(mut tend: impl FnMut(TcpStream) + Send + 'static) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/", listener.local_addr().unwrap());
    thread::spawn(move || listener.incoming().flatten().for_each(&mut tend));
    url
}

/// Serves one file under any name. After `stall_at` it sends nothing more, and keeps the line open.
pub fn static_host(file: Vec<u8>, honours_ranges: bool, stall_at: usize) -> String {
    let file = std::sync::Arc::new(file);
    listen(move |mut stream| {
        let file = file.clone();
        thread::spawn(move || {
            let head = BufReader::new(&stream)
                .lines()
                .map_while(Result::ok)
                .take_while(|line| !line.is_empty());
            let ranges = head.filter_map(|line| {
                let (first, last) = line.strip_prefix("range: bytes=")?.split_once('-')?;
                Some(first.parse().ok()?..file.len().min(last.parse::<usize>().ok()? + 1))
            });
            let (status, range) = match ranges.last().filter(|_| honours_ranges) {
                Some(r) => (
                    format!(
                        "206 Partial\r\nContent-Range: bytes {}-{}/{}",
                        r.start,
                        r.end - 1,
                        file.len()
                    ),
                    r,
                ),
                None => ("200 OK".into(), 0..file.len()),
            };
            write!(
                stream,
                "HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n",
                range.len()
            )?;
            stream.write_all(&file[range.start.min(stall_at)..range.end.min(stall_at)])?;
            stream.read(&mut [0])
        });
    })
}

/// Passes connections on to the server, and cuts each after the next number of bytes.
pub fn cutting_line(
    server: &Server,
    mut lengths: impl Iterator<Item = u64> + Send + 'static,
) -> String {
    let address = server.address().to_owned();
    listen(move |mut client| {
        let (mut server, length) = (
            TcpStream::connect(&address).unwrap(),
            lengths.next().unwrap_or(0),
        );
        let (mut from, mut to) = (client.try_clone().unwrap(), server.try_clone().unwrap());
        thread::spawn(move || {
            std::io::copy(&mut from, &mut to).and_then(|_| to.shutdown(Shutdown::Both))
        });
        thread::spawn(move || {
            let _ = std::io::copy(&mut (&mut server).take(length), &mut client);
            client.shutdown(Shutdown::Both)
        });
    })
}
