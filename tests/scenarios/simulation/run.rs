//! Plays a story on an installation, and checks what each of its steps leaves.

use std::collections::BTreeSet;

use rand::{RngExt, seq::IndexedRandom};
use stocktake_catalog::Hold;
use stocktake_records::{
    crawl::Crawl,
    edits,
    ids::ShopId,
    publication,
    settings::{CrawlSettings, FillChoice},
};
use tokio::time::sleep;

use super::{
    checks::{self, EDITED_TITLE, Expected, Failure},
    faults::{Dice, Fault, Plan, Target},
    installation::{Ended, Installation},
    merchant,
    network::Refusals,
    runtime::simulate,
    services,
    story::{Source, Step, Story},
    world::World,
};

/// What one step left for the first tenant.
pub(super) struct StepResult {
    ended: Ended,
    /// The calls of ports that it took.
    calls: usize,
}

/// Whether a run meets faults.
pub(super) enum Conditions<'a> {
    /// It does not: one tenant crawls a willing shop at the default rate.
    Ideal,
    Faulty {
        /// The steps of the same story without faults.
        reference: &'a [StepResult],
        target: Target,
        /// Whether the journal's conditional write is taken out.
        sabotaged: bool,
    },
}

pub(super) struct Outcome {
    pub(super) result: Result<Vec<StepResult>, Failure>,
    pub(super) faults_met: BTreeSet<Fault>,
    pub(super) log: String,
}

/// Plays a story. `dice` decide all that the story leaves open.
pub(super) fn play(story: &Story, conditions: &Conditions<'_>, dice: Dice) -> Outcome {
    simulate(async || {
        let mut run = Run::new(story, conditions, dice).await;
        let result = run.steps().await;
        let faults_met = run.installation.world.state().faults_met.clone();
        Outcome { result, faults_met, log: run.installation.take_log() }
    })
}

/// When an edit is made. It counts calls, not seconds, because most of a crawl's time is waiting.
#[derive(Clone, Copy)]
enum Moment {
    /// This many calls after the step began.
    AfterCalls(usize),
    /// This many calls after the publish stage began, where an edit is easiest to lose.
    WhilePublishing(usize),
}

impl Moment {
    fn choose(dice: &mut Dice, calls_of_step: usize) -> Self {
        if dice.random() {
            Self::AfterCalls(dice.random_range(0..calls_of_step))
        } else {
            Self::WhilePublishing(dice.random_range(0..30))
        }
    }

    async fn arrival(self, world: &World) {
        match self {
            Self::AfterCalls(calls) => world.after_calls(calls).await,
            Self::WhilePublishing(calls) => {
                world.publishing.notified().await;
                world.after_calls(calls).await;
            }
        }
    }
}

struct Run<'a> {
    story: &'a Story,
    /// The same story without faults, unless this is that run.
    reference: Option<&'a [StepResult]>,
    target: Target,
    dice: Dice,
    installation: Installation,
    settings: CrawlSettings,
    /// Each has its own catalog of the one shop. Only the first delivers.
    tenants: &'static [&'static str],
    shops: Vec<ShopId>,
    /// Each tenant's latest crawl.
    crawls: Vec<Crawl>,
    expected: Expected,
}

impl<'a> Run<'a> {
    async fn new(story: &'a Story, conditions: &Conditions<'a>, mut dice: Dice) -> Self {
        let installation = merchant::open(story, dice.random());
        installation.world.note(&format!("{story:?}"));
        let fill =
            if story.source == Source::Shopify { FillChoice::Never } else { FillChoice::Auto };
        let mut run = Self {
            story,
            reference: None,
            target: Target::AnyCall,
            dice,
            installation,
            settings: CrawlSettings { fill, max_hours: 168, ..CrawlSettings::default() },
            tenants: &["one"],
            shops: Vec::new(),
            crawls: Vec::new(),
            expected: Expected::default(),
        };
        if let Conditions::Faulty { reference, target, sabotaged } = *conditions {
            run.reference = Some(reference);
            run.target = target;
            // Slow rates stretch a small shop over many checkpoints and turns.
            run.settings.rate = *[0.05, 0.2, 0.2, 5.0].choose(&mut run.dice).unwrap();
            if run.dice.random_bool(0.15) {
                run.tenants = &["one", "two"];
            }
            let mut state = run.installation.world.state();
            state.refusals = Some(Refusals::seeded(run.dice.random()));
            state.ignores_journal_condition = sabotaged;
        }
        run.add_shops().await;
        run
    }

    async fn add_shops(&mut self) {
        let ports = &self.installation.ports;
        let address = merchant::start_address(self.story.source);
        for tenant in self.tenants {
            let shop = self.installation.add_shop(tenant, &address).await;
            if self.story.delivers {
                services::set_idealo_terms(ports, &shop).await;
            }
            self.shops.push(shop);
        }
        if self.story.delivers {
            services::connect(ports, &self.shops[0]).await;
        }
    }

    async fn steps(&mut self) -> Result<Vec<StepResult>, Failure> {
        let mut results = Vec::new();
        for (index, &step) in self.story.steps.iter().enumerate() {
            let reference = self.reference.map(|steps| &steps[index]);
            let calls_before = self.installation.world.state().calls;
            self.prepare(step).await;
            self.take(step, reference).await?;
            let ended = self.check(step, reference).await?;
            let calls = self.installation.world.state().calls - calls_before;
            results.push(StepResult { ended, calls });
        }
        Ok(results)
    }

    /// Does what comes before a step, and works out what the step must leave.
    async fn prepare(&mut self, step: Step) {
        if step == Step::Confirm {
            sleep(Hold::CONFIRM_AFTER).await;
        }
        self.installation.world.note(&format!("{step:?}"));
        let mut state = self.installation.world.state();
        if let Step::Recrawl(change) = step {
            merchant::change(&mut state, self.story.source, change);
        }
        if !step.holds() {
            self.expected.catalog = merchant::on_sale(&state, self.story.source);
        }
        if self.story.edit_during == Some(step) {
            self.expected.edited = Some(merchant::offer_to_edit(&state));
        }
    }

    /// Takes a step, with its faults and its edit, and lets all come to rest.
    async fn take(&mut self, step: Step, reference: Option<&StepResult>) -> Result<(), Failure> {
        let mut moment = Moment::AfterCalls(0);
        if let Some(reference) = reference {
            moment = Moment::choose(&mut self.dice, reference.calls);
            let calm =
                if self.dice.random() { 0 } else { self.dice.random_range(0..reference.calls) };
            self.installation.world.state().plan =
                Plan::seeded(self.dice.random(), self.target, calm);
        }
        if step != Step::Accept {
            let address = merchant::start_address(self.story.source);
            self.crawls.clear();
            for tenant in self.tenants {
                self.crawls.push(self.installation.submit(tenant, &address, &self.settings).await);
            }
        }
        let users = async {
            tokio::join!(self.accept_if_due(step), self.edit_if_due(step, moment));
        };
        tokio::select! {
            biased;
            () = users => {}
            () = self.installation.operate() => return Err(Failure::NeverRests),
        }
        self.come_to_rest().await?;
        // Calls that straggle may still arrive, and must change nothing.
        self.installation.world.state().plan.end_faults();
        self.come_to_rest().await
    }

    async fn come_to_rest(&self) -> Result<(), Failure> {
        if self.installation.settle().await { Ok(()) } else { Err(Failure::NeverRests) }
    }

    async fn accept_if_due(&self, step: Step) {
        if step != Step::Accept {
            return;
        }
        for shop in &self.shops {
            let accept = async |ports: &_| publication::accept_hold(ports, shop).await.map(drop);
            self.installation.request("a person accepts the hold", accept).await;
        }
    }

    async fn edit_if_due(&self, step: Step, moment: Moment) {
        let Some(id) = &self.expected.edited else { return };
        if self.story.edit_during != Some(step) {
            return;
        }
        moment.arrival(&self.installation.world).await;
        let retitle = |edits: &mut edits::Edits| {
            edits.entry(id.clone()).or_default().title = Some(EDITED_TITLE.to_owned());
        };
        for shop in &self.shops {
            let edit = async |ports: &_| edits::update(ports, shop, retitle).await;
            self.installation.request("a person edits an offer", edit).await;
        }
    }

    /// Checks each tenant's results, and gives those of the first.
    async fn check(&self, step: Step, reference: Option<&StepResult>) -> Result<Ended, Failure> {
        let mut all = Vec::new();
        for crawl in &self.crawls {
            let ended = self.installation.ended(crawl).await.ok_or(Failure::NoVerdict)?;
            checks::true_values(&ended, &self.expected, step)?;
            if let Some(publication) = &ended.publication {
                checks::harvest(&self.installation.harvested_skus(publication).await)?;
            }
            checks::conduct(&ended)?;
            checks::source(&ended, self.story.source)?;
            match reference {
                Some(reference) => checks::same_as(&ended, &reference.ended, &self.expected)?,
                None => checks::interim(&ended, self.story, step)?,
            }
            all.push(ended);
        }
        let ended = all.swap_remove(0);
        if self.story.delivers {
            let state = self.installation.world.state();
            checks::idealo(&state, &ended)?;
            checks::webhook(&state, &self.crawls[0].id, &ended)?;
        }
        Ok(ended)
    }
}
