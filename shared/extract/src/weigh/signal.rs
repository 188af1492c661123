//! The signals, and what each is worth.

use stocktake_catalog::Origin;

/// A reason to believe or to doubt a candidate. `--explain` prints these names.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Signal {
    // Who says it.
    Recipe,
    Markup,
    SocialTag,
    PlatformTable,
    ScriptState,
    Shown,
    Heading,
    Labelled,
    LooselyLabelled,
    NamedElement,
    Fallback,
    /// A description for which the page has a fuller one.
    Stub,
    // Where it stands.
    /// So many texts from the heading.
    NearHeading(usize),
    /// So many texts from the buy button.
    NearButton(usize),
    SharesBox,
    BeyondRegion,
    Sidelined,
    Apart,
    InTile,
    AfterLink,
    InOthersEntry,
    Hidden,
    InSentence,
    AfterOtherWords,
    InProse,
    PartOfName,

    StandsAlone,
    Prominent,

    // What kind of price it is.
    HasCurrency,
    CalledPrice,
    CalledCurrent,
    CalledRegular,
    Former,
    FormerByName,

    Recommended,
    PerMeasure,
    Instalment,
    ForMembers,
    NetOfTax,
    LowestOfSeveral,
    TopOfRange,
    NotTheGoods,
    ForBulk,
    SecondHand,
    Converted,
    Superseded,
    GrossOfClaimed,
    LowerOfPair,
    BesideFormer,
    InChoice,

    OneOfList,

    OtherSeller,
    ShownAsAnother,
    MayBeCents,
    PieceOfClaimed,

    // Stock.
    NamedForStock,
    OnBadge,
    ButtonEnabled,
    ButtonDisabled,
    ButtonSays,
    NoButton,
    // Identifiers.
    InAddress,
    KeyedAsId,
    KeyedAsSku,
    OfChosenVariant,
    OfWholeProduct,
    InternalId,
    NoDigits,
}

impl Signal {
    #[expect(clippy::match_same_arms, reason = "a table, in the order of the signals")]
    pub(super) fn points(self) -> i32 {
        match self {
            Self::Recipe => 1_000,
            Self::Markup => 60,
            Self::SocialTag => 40,
            Self::PlatformTable => 55,
            Self::ScriptState => 30,
            Self::Shown => 45,
            Self::Heading => 50,
            Self::Labelled => 50,
            Self::LooselyLabelled => 35,
            Self::NamedElement => 32,
            Self::Fallback => 10,
            Self::Stub => -55,
            Self::NearHeading(texts) => (35 - halvings(texts, 5)).max(-10),
            Self::NearButton(texts) => (15 - halvings(texts, 3)).max(0),
            Self::SharesBox => 8,
            Self::BeyondRegion => -20,
            Self::Sidelined => -12,
            Self::Apart => -70,
            Self::InTile => -90,
            Self::AfterLink => -8,
            Self::InOthersEntry => -45,
            Self::Hidden => -30,
            Self::InSentence => -22,
            Self::AfterOtherWords => -14,
            Self::InProse => -30,
            Self::PartOfName => -35,
            Self::StandsAlone => 5,
            Self::Prominent => 10,
            Self::HasCurrency => 20,
            Self::CalledPrice => 15,
            Self::CalledCurrent => 10,
            Self::CalledRegular => -6,
            Self::Former => -70,
            Self::FormerByName => -25,
            Self::Recommended => -50,
            Self::PerMeasure => -40,
            Self::Instalment => -55,
            Self::ForMembers => -35,
            Self::NetOfTax => -25,
            Self::LowestOfSeveral => -12,
            Self::TopOfRange => -30,
            Self::NotTheGoods => -65,
            Self::ForBulk => -20,
            Self::SecondHand => -35,
            Self::Converted => -45,
            Self::Superseded => -40,
            Self::GrossOfClaimed => 30,
            Self::LowerOfPair => 16,
            Self::BesideFormer => 15,
            Self::InChoice => -15,
            Self::OneOfList => -15,
            Self::OtherSeller => -10,
            Self::ShownAsAnother => -55,
            Self::MayBeCents => -10,
            Self::PieceOfClaimed => -60,
            Self::NamedForStock => 20,
            Self::OnBadge => -25,
            Self::ButtonEnabled => 30,
            Self::ButtonDisabled => 28,
            Self::ButtonSays => 80,
            Self::NoButton => 20,
            Self::InAddress => 20,
            Self::KeyedAsId => 11,
            Self::KeyedAsSku => 30,
            Self::OfChosenVariant => 60,
            Self::OfWholeProduct => 30,
            Self::InternalId => -200,
            Self::NoDigits => -15,
        }
    }

    /// The signal that a claim of this origin starts with.
    pub(super) fn of_claim(claim: &crate::claim::Claim) -> Self {
        match claim.origin {
            Origin::Recipe => Self::Recipe,
            Origin::OpenGraph => Self::SocialTag,
            Origin::Embedded if claim.is_loose => Self::ScriptState,
            Origin::Embedded => Self::PlatformTable,
            _ => Self::Markup,
        }
    }
}

/// So many points for each doubling of a distance.
fn halvings(distance: usize, points: u32) -> i32 {
    let fourth_power = (distance.min(10_000) as u64 + 1).pow(4);
    (fourth_power.ilog2() * points / 4).cast_signed()
}

pub(super) fn points(signals: &[Signal]) -> i32 {
    signals.iter().map(|signal| signal.points()).sum()
}

/// The signals whose condition holds.
pub(super) fn holding<const N: usize>(table: [(bool, Signal); N]) -> impl Iterator<Item = Signal> {
    table.into_iter().filter_map(|(holds, signal)| holds.then_some(signal))
}
