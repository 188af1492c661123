//! `stocktake presets`: lists the presets of custom feeds, or prints one to copy and change.

use stocktake_catalog::custom_feed::Preset;

use crate::{
    exit::{Exit, Trouble},
    terminal,
};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The preset to print, as it would stand in the settings file
    name: Option<String>,
}

pub(crate) fn run(args: &Args) -> Result<Exit, Trouble> {
    if let Some(name) = &args.name {
        let preset = Preset::named(name)
            .map_err(|fault| Trouble::usage(format!("The name is wrong: {fault}.")))?;
        terminal::print(&format!("\n{}", preset.toml));
        return Ok(Exit::Complete);
    }
    let line = |preset: Preset| {
        let doubt = if preset.is_second_hand { ", known only second-hand" } else { "" };
        format!("{:<10} {}{doubt}", preset.name, preset.title)
    };
    terminal::print(&terminal::lines(Preset::ALL.map(line)));
    terminal::tell("Add one with `stocktake presets NAME >> stocktake.toml`.");
    Ok(Exit::Complete)
}
