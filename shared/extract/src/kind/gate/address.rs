//! Gates known by their address, for a redirect whose target may not be fetched.

use std::sync::LazyLock;

use foldhash::HashMap;
use url::Url;

use super::Gate;

// All names are without dashes and underscores.
const AGE: &str = "agecheck agegate ageverification ageverify verifyage ageconfirm \
    ageconfirmation confirmage over18 adultcheck alterspruefung altersprufung altersabfrage \
    altersverifikation alterscheck verificationage verificaredad verificacionedad verificaeta \
    leeftijdscontrole leeftijdscheck weryfikacjawieku";
const PASSWORD: &str = "password passwort motdepasse contrasena wachtwoord haslo storepassword \
    passwordprotected";
const LOGIN: &str = "login logon signin auth authentication authorize sso wplogin customerlogin \
    account accounts myaccount anmelden anmeldung einloggen konto meinkonto connexion \
    authentification identification moncompte iniciarsesion iniciosesion acceso micuenta accedi \
    autenticazione inloggen aanmelden mijnaccount logowanie zaloguj mojekonto loggain logind logginn \
    kirjaudu prihlaseni bejelentkezes autentificare giris";
const MARKETS: &str = "country countries choosecountry selectcountry changecountry countryselector \
    countryselect countryselection countrychooser chooseregion selectregion chooselanguage \
    selectlanguage laenderauswahl sprachauswahl choixpays elegirpais sceglipaese landkeuze wybierzkraj";
const MAINTENANCE: &str = "maintenance maintenancemode downformaintenance undermaintenance \
    comingsoon wartung wartungsarbeiten wartungsmodus mantenimiento manutenzione onderhoud \
    przerwatechniczna";

/// Parameters whose value says which part of the shop's program runs.
const ROUTING: [&str; 8] =
    ["route", "controller", "main_page", "cl", "page", "action", "view", "dispatch"];

static NAMES: LazyLock<HashMap<&str, Gate>> = LazyLock::new(|| {
    let lists = [
        (AGE, Gate::Age),
        (PASSWORD, Gate::Password),
        (LOGIN, Gate::Login),
        (MARKETS, Gate::Markets(Vec::new())),
        (MAINTENANCE, Gate::Maintenance),
    ];
    let mut names = HashMap::default();
    for (list, gate) in lists {
        names.extend(list.split(' ').map(|name| (name, gate.clone())));
    }
    names
});

impl Gate {
    /// The gate that an address is named after, such as `/account/login` or `/age-check`.
    pub fn at(url: &Url) -> Option<Self> {
        let last = url.path().rsplit('/').find(|segment| !segment.is_empty());
        if let Some(gate) = last.and_then(named) {
            return Some(gate);
        }
        for (name, value) in url.query_pairs() {
            if ROUTING.contains(&&*name)
                && let Some(gate) = value.rsplit(['/', '.']).find_map(named)
            {
                return Some(gate);
            }
        }
        // `/customer/account/login/referer/aHR0/` and `login.shop.example`. Other gates' names,
        // such as `/maintenance/chain-oil`, are also those of categories.
        let subdomain = url.domain().and_then(|domain| domain.split('.').next());
        let mut outer = url.path().split('/').take(5).chain(subdomain).filter_map(named);
        outer.find(|gate| matches!(gate, Self::Login | Self::Age))
    }
}

fn named(segment: &str) -> Option<Gate> {
    let stem = segment.split('.').next().filter(|stem| stem.len() < 32)?;
    let word = stem.replace(['-', '_'], "").to_ascii_lowercase();
    NAMES.get(word.as_str()).cloned()
}
