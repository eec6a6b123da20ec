//! A loopback HTTP server that answers as a test tells it to.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;

use parking_lot::Mutex;

use super::client::header;

#[derive(Clone, Debug)]
pub(crate) struct Request {
    pub(crate) method: String,
    /// Path and query.
    pub(crate) target: String,
    pub(crate) body: String,
    head: String,
}

impl Request {
    pub(crate) fn path(&self) -> &str {
        self.target.split('?').next().unwrap()
    }

    pub(crate) fn parameter(&self, name: &str) -> Option<String> {
        let mut pairs = url::form_urlencoded::parse(self.target.split_once('?')?.1.as_bytes());
        pairs.find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value.into_owned())
    }

    pub(crate) fn header(&self, name: &str) -> Option<&str> {
        header(&self.head, name)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Reply {
    status: u16,
    headers: String,
    body: Vec<u8>,
    delivery: Delivery,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Delivery {
    Whole,
    CutShort,
    Never,
}

impl Reply {
    pub(crate) fn new(status: u16, body: impl Into<Vec<u8>>) -> Self {
        Self { status, headers: String::new(), body: body.into(), delivery: Delivery::Whole }
    }

    pub(crate) fn ok(body: impl Into<Vec<u8>>) -> Self {
        Self::new(200, body)
    }

    pub(crate) fn status(status: u16) -> Self {
        Self::new(status, "")
    }

    pub(crate) fn redirect(location: &str) -> Self {
        Self::status(302).header("Location", location)
    }

    /// Says nothing until the client hangs up.
    pub(crate) fn silence() -> Self {
        Self { delivery: Delivery::Never, ..Self::status(200) }
    }

    pub(crate) fn header(mut self, name: &str, value: &str) -> Self {
        self.headers += &format!("{name}: {value}\r\n");
        self
    }

    /// Hangs up halfway through the body.
    pub(crate) fn cut_short(self) -> Self {
        Self { delivery: Delivery::CutShort, ..self }
    }
}

type Handler = Box<dyn FnMut(&Request) -> Reply + Send>;

struct Script {
    handler: Handler,
    requests: Vec<Request>,
    is_over: bool,
}

pub(crate) struct Mock {
    address: SocketAddr,
    script: Arc<Mutex<Script>>,
}

impl Mock {
    pub(crate) fn start(handler: impl FnMut(&Request) -> Reply + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap();
        let script =
            Arc::new(Mutex::new(Script { handler: Box::new(handler), requests: Vec::new(), is_over: false }));
        let shared = Arc::clone(&script);
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten().take_while(|_| !shared.lock().is_over) {
                let script = Arc::clone(&shared);
                std::thread::spawn(move || exchange(&stream, &script));
            }
        });
        Self { address, script }
    }

    /// Answers in another way from now on, and forgets the requests so far.
    pub(crate) fn answer(&self, handler: impl FnMut(&Request) -> Reply + Send + 'static) {
        let mut script = self.script.lock();
        script.handler = Box::new(handler);
        script.requests = Vec::new();
    }

    pub(crate) fn url(&self, target: &str) -> String {
        format!("http://{}{target}", self.address)
    }

    pub(crate) fn requests(&self) -> Vec<Request> {
        self.script.lock().requests.clone()
    }

    /// The values that requests gave for a query parameter, in order.
    pub(crate) fn parameters(&self, name: &str) -> Vec<String> {
        self.requests().iter().filter_map(|request| request.parameter(name)).collect()
    }
}

impl Drop for Mock {
    fn drop(&mut self) {
        self.script.lock().is_over = true;
        // Wakes the thread that accepts.
        let _ = TcpStream::connect(self.address);
    }
}

fn exchange(mut stream: &TcpStream, script: &Mutex<Script>) -> io::Result<()> {
    let mut reader = BufReader::new(stream);
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") {
        if reader.read_line(&mut head)? == 0 {
            return Ok(());
        }
    }
    let mut body = String::new();
    let length = header(&head, "Content-Length").map_or(0, |length| length.parse().unwrap());
    reader.by_ref().take(length).read_to_string(&mut body)?;
    let [method, target] = [0, 1].map(|place| head.split(' ').nth(place).unwrap().to_owned());
    let request = Request { method, target, body, head };
    let Reply { status, headers, body, delivery } = {
        let mut script = script.lock();
        script.requests.push(request.clone());
        (script.handler)(&request)
    };
    if delivery == Delivery::Never {
        return io::copy(&mut reader, &mut io::sink()).map(drop);
    }
    let length = body.len();
    let head =
        format!("HTTP/1.1 {status} Mock\r\nConnection: close\r\nContent-Length: {length}\r\n{headers}\r\n");
    let sent = if delivery == Delivery::CutShort { length / 2 } else { length };
    stream.write_all(&[head.as_bytes(), &body[..sent]].concat())
}
