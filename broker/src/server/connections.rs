use std::net::SocketAddr;
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;
use tokio_io_timeout::TimeoutStream;
use tower::ServiceExt;

/// How long requests in progress get to finish at shutdown.
const SHUTDOWN_GRACE: Duration = Duration::from_secs(5);
const ACCEPT_RETRY_DELAY: Duration = Duration::from_millis(100);

/// The routes and the client timeout. A reload replaces the routes for open connections too.
#[derive(Clone, Default)]
pub(crate) struct HttpService {
    pub(super) routes: Router,
    pub(super) client_time: Duration,
}

/// The remote address of a request's connection.
#[derive(Clone, Copy)]
pub(super) struct Peer(pub(super) SocketAddr);

fn start(
    stream: TcpStream,
    peer: Peer,
    http_service: watch::Receiver<HttpService>,
    connections: &GracefulShutdown,
) {
    let client_time = http_service.borrow().client_time;
    let mut stream = TimeoutStream::new(stream);
    stream.set_write_timeout(Some(client_time));
    let service = hyper::service::service_fn(move |mut request: hyper::Request<hyper::body::Incoming>| {
        request.extensions_mut().insert(peer);
        http_service.borrow().routes.clone().oneshot(request)
    });
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(client_time);
    tokio::spawn(connections.watch(http.serve_connection(TokioIo::new(Box::pin(stream)), service)));
}

/// Serves until `stop`, then lets the requests in progress finish.
pub(crate) async fn serve(
    listener: TcpListener,
    http_service: watch::Receiver<HttpService>,
    stop: impl Future<Output = ()>,
) {
    let connections = GracefulShutdown::new();
    let mut stop = std::pin::pin!(stop);
    loop {
        let accepted = tokio::select! {
            () = &mut stop => break,
            accepted = listener.accept() => accepted,
        };
        match accepted {
            Ok((stream, peer)) => {
                // This fails only if the client has disconnected, which the connection detects later.
                let _ = stream.set_nodelay(true);
                start(stream, Peer(peer), http_service.clone(), &connections);
            }
            // The likely cause is a lack of file descriptors, which ends when connections close.
            Err(error) => {
                tracing::warn!("cannot accept a connection: {error}");
                tokio::time::sleep(ACCEPT_RETRY_DELAY).await;
            }
        }
    }
    drop(listener);
    if tokio::time::timeout(SHUTDOWN_GRACE, connections.shutdown()).await.is_err() {
        tracing::warn!("stopped with requests still in progress");
    }
}
