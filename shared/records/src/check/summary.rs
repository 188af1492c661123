//! Puts a check's answers together, and says what a missing one means.

use stocktake_ports::{QueueName, Result};

use super::{
    Check, Finding, State,
    answer::{Answer, Source},
    grants::Grants,
    last_run::LastRun,
};
use crate::Ports;

impl Check {
    /// All that is known so far, function by function.
    pub async fn findings(&self, ports: &Ports) -> Result<Vec<Finding>> {
        let answers = Answer::all(ports, &self.id).await?;
        let answer_of = |source| answers.iter().find(|answer| answer.source == source);
        let mut findings = self.own_findings.clone();
        let mut of_dead_letter = Vec::new();

        findings.extend(match answer_of(Source::Schedule) {
            Some(answer) => answer.findings.clone(),
            None => vec![silent_schedule(ports).await?],
        });
        for stage in QueueName::ALL {
            let relay = answer_of(Source::DeadLetter(stage));
            let (relayed, others): (Vec<_>, Vec<_>) = relay
                .into_iter()
                .flat_map(|relay| relay.findings.clone())
                .partition(|finding| finding.function == stage.as_str());
            if of_dead_letter.is_empty() {
                of_dead_letter = others;
            }
            let trigger = Finding::ok(stage.as_str(), "trigger");
            match answer_of(Source::Stage(stage)) {
                Some(answer) => {
                    findings.push(trigger);
                    findings.extend(answer.findings.clone());
                    if answer.was_passed_on {
                        findings.push(dead_letters(stage, relay));
                    }
                }
                None if relayed.is_empty() => findings.push(self.silent_stage(ports, stage).await?),
                None => {
                    findings.push(trigger);
                    findings.extend(relayed);
                }
            }
        }
        findings.extend(of_dead_letter);
        Ok(findings)
    }

    async fn silent_stage(&self, ports: &Ports, stage: QueueName) -> Result<Finding> {
        let name = stage.as_str();
        let trigger = Finding::ok(name, "trigger");
        if self.unreached.contains(&stage) {
            let detail = "It was not tried, because the api function could not send to its queue.";
            return Ok(trigger.but(State::Failed, detail, "Mend the api function's queues first."));
        }
        let last_run = ports.load::<LastRun>(&LastRun::key_of(name)).await?;
        if let Some(LastRun { at, fault: Some(fault), .. }) = last_run
            && at >= self.started_at
        {
            return Ok(failed_start(name, &fault));
        }
        Ok(trigger.but(
            State::Waiting,
            format!("Nothing has taken the check's message from the {name} queue."),
            format!(
                "See that the {name} function has a trigger on that queue, that the trigger is \
                 enabled, and that its role may receive from the queue. If all that holds, the \
                 queue has a backlog, or the function is throttled or crashes: read its log."
            ),
        ))
    }
}

fn failed_start(function: &str, fault: &str) -> Finding {
    let start = Finding::ok(function, "start");
    if fault.contains("S3") || fault.contains("vault") {
        // The vault's key is all that a function reads when it starts.
        return start.refused(fault, "the policies UseVault and ReadBlobs");
    }
    start.but(State::Failed, fault, "Correct the stack's parameter behind this, and deploy again.")
}

async fn silent_schedule(ports: &Ports) -> Result<Finding> {
    let name = Grants::SCHEDULE.function;
    let detail = match ports.load::<LastRun>(&LastRun::key_of(name)).await? {
        Some(run) => format!("It should run every minute, but last ran at {:.0}.", run.at),
        None => "It should run every minute, but no run is known.".to_owned(),
    };
    let advice = "See that the stack's schedule in EventBridge Scheduler is enabled, and that the \
                  function's role has the policy UseTable. If so, read the function's log.";
    Ok(Finding::ok(name, "last run").but(State::Waiting, detail, advice))
}

fn dead_letters(stage: QueueName, relay: Option<&Answer>) -> Finding {
    let finding = Finding::ok(stage.as_str(), "dead letters");
    if relay.is_some() {
        return finding;
    }
    finding.but(
        State::Waiting,
        format!("The check's message did not come out of the {}-dead queue.", stage.as_str()),
        "See that the dead-letter function has an enabled trigger on that queue, and that its role \
         has the policy UseTable. If so, read the function's log.",
    )
}
