//! The cluster engine on a real OpenSearch, at the URL in `ISOBROKER_TEST_CLUSTER`.

mod agreement;
mod failures;
mod kept;

use std::path::Path;

use isobroker_model::Limits;

use super::{Cluster, Index, unique_name};
use crate::config::{ClusterSettings, Config};

fn settings() -> ClusterSettings {
    let url = std::env::var("ISOBROKER_TEST_CLUSTER").expect("ISOBROKER_TEST_CLUSTER is not set");
    let text = format!(
        "[cluster]\nurls = '{url}'\nprefix = 't{}'\nshards = 2\nlease = '3s'\ntimeout = '60s'",
        unique_name()
    );
    Config::parse(Path::new(""), &text, &Default::default()).unwrap().cluster.unwrap()
}

pub(crate) async fn empty() -> Cluster {
    Cluster::open(&settings(), Limits::default()).await.unwrap()
}

/// Another broker on the same catalogue.
async fn another_broker(cluster: &Cluster) -> Cluster {
    Cluster::open(&cluster.0.settings, Limits::default()).await.unwrap()
}

pub(crate) async fn delete(cluster: Cluster) {
    for index in Index::ALL {
        cluster.delete_index(&cluster.index(index)).await.unwrap();
    }
}
