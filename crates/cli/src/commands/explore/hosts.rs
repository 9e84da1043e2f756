//! `dpo explore --hosts`.

use std::path::Path;

use dpo_category::cluster::{self, Cluster, Share};
use dpo_category::explore::{Options, Stop};
use dpo_formats::reports::{Counts, Subject};
use serde_json::json;

use super::{Arguments, write_witnesses};
use crate::failure::{Failure, Outcome};
use crate::session::Session;

fn addresses(path: &Path, session: &Session) -> Outcome<Vec<String>> {
    let source = session.open(path)?;
    let mut addresses: Vec<String> = Vec::new();
    for (number, line) in (1..).zip(source.text().lines()) {
        let address = line.split('#').next().unwrap_or_default().trim();
        let is_valid = address.rsplit_once(':').is_some_and(|(host, port)| {
            !host.is_empty()
                && !host.contains(char::is_whitespace)
                && port.parse().is_ok_and(|port: u16| port > 0)
        });
        let cause = match address {
            "" => continue,
            _ if !is_valid => "is not of the form address:port",
            _ if addresses.iter().any(|own| own == address) => "is listed twice",
            _ => {
                addresses.push(address.into());
                continue;
            }
        };
        return Err(Failure::input(format!(
            "{}:{number}:1: `{address}` {cause}",
            source.name()
        )));
    }
    Ok(addresses)
}

pub(super) fn run(
    path: &Path,
    arguments: &Arguments,
    subject: &Subject<'_>,
    options: &Options,
    session: &Session,
) -> Outcome {
    let addresses = addresses(path, session)?;
    let index = arguments.process.unwrap_or_default();
    if index >= addresses.len() {
        return Err(Failure::input(format!(
            "there is no process {index}: {} lists {}, and they count from 0",
            path.display(),
            addresses.len()
        )));
    }
    let cluster = Cluster::new(addresses, index, &subject.identity(options));
    let outcome = cluster::explore(subject.states, options, &cluster)
        .map_err(|error| Failure::Program(error.to_string()))?;
    let counts = Counts {
        stop: outcome.stop,
        states: outcome.total(|share| share.states),
        transitions: outcome.total(|share| share.transitions),
        finals: outcome.total(|share| share.finals),
        failed: outcome.total(|share| share.failed),
    };
    if index == 0 {
        let mut findings = super::findings(arguments, subject, &counts, &outcome.trail, session);
        let describe = |share: &Share| json!({"states": share.states, "memory": share.memory, "sent": share.sent});
        findings.value["processes"] = outcome.shares.iter().map(describe).collect();
        write_witnesses(
            arguments,
            subject,
            outcome.stop,
            &outcome.trail,
            Vec::new(),
            session,
        )?;
        session.report(|| findings.value, || findings.text)?;
    }
    if let (Stop::Limit(limit), Some(process)) = (
        outcome.stop,
        outcome
            .shares
            .iter()
            .position(|share| share.limit.is_some()),
    ) {
        return Err(Failure::Limit(
            limit,
            format!("{}, in process {process}", counts.progress()),
        ));
    }
    Ok(())
}
