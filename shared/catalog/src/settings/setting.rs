//! The names of a shop's settings, and a value that one cannot have.

/// One of a shop's settings.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[expect(missing_docs, reason = "`Setting::path` names the field that documents each")]
pub enum Setting {
    Rate,
    Concurrency,
    Source,
    Fill,
    MaxPages,
    MaxDepth,
    MaxHours,
    Timeout,
    UserAgent,
    Language,
    ProxyCountry,
    TimeZone,
    Location,
    Recipe,
    Signature,
    ImportUrl,
    ImportCurrency,
    DecimalMark,
    Encoding,
    Sheet,
    Columns,
    UnknownStock,
    StaleDays,
    Currency,
    KeepPublications,
    Delivery,
    DeliveryCosts,
    PaymentCosts,
    Country,
    Pictures,
    Shipping,
    Categories,
    LinkParameters,
    ShopUrl,
    ExtraChannels,
    SellerName,
    CustomFeeds,
}

impl Setting {
    /// Its table and key in the settings file, which are also its path in the API's JSON.
    pub fn path(self) -> &'static str {
        match self {
            Self::Rate => "crawl.rate",
            Self::Concurrency => "crawl.concurrency",
            Self::Source => "crawl.source",
            Self::Fill => "crawl.fill",
            Self::MaxPages => "crawl.max_pages",
            Self::MaxDepth => "crawl.max_depth",
            Self::MaxHours => "crawl.max_hours",
            Self::Timeout => "crawl.timeout_seconds",
            Self::UserAgent => "crawl.user_agent",
            Self::Language => "crawl.language",
            Self::ProxyCountry => "crawl.country",
            Self::TimeZone => "crawl.time_zone",
            Self::Location => "crawl.location",
            Self::Recipe => "recipe",
            Self::Signature => "signature",
            Self::ImportUrl => "import.url",
            Self::ImportCurrency => "import.currency",
            Self::DecimalMark => "import.decimal_mark",
            Self::Encoding => "import.encoding",
            Self::Sheet => "import.sheet",
            Self::Columns => "import.columns",
            Self::UnknownStock => "feeds.unknown_stock",
            Self::StaleDays => "feeds.stale_days",
            Self::Currency => "feeds.currency",
            Self::KeepPublications => "feeds.keep_publications",
            Self::Delivery => "idealo.delivery",
            Self::DeliveryCosts => "idealo.delivery_costs",
            Self::PaymentCosts => "idealo.payment_costs",
            Self::Country => "feeds.country",
            Self::Pictures => "feeds.pictures",
            Self::ShopUrl => "feeds.shop_url",
            Self::Shipping => "shipping",
            Self::Categories => "categories",
            Self::LinkParameters => "link_parameters",
            Self::ExtraChannels => "feeds.extra",
            Self::SellerName => "feeds.seller_name",
            Self::CustomFeeds => "custom_feeds",
        }
    }

    /// Refuses a value of this setting. `demand` follows the setting's name in a sentence.
    pub fn refuse(self, demand: impl Into<String>) -> WrongSetting {
        WrongSetting { setting: self, demand: demand.into(), example: None }
    }
}

/// A value that a setting cannot have. Each front end puts its own name for the setting first.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct WrongSetting {
    /// The setting.
    pub setting: Setting,
    /// The rest of the sentence, such as `must be at least 1`.
    pub demand: String,
    /// A right value as the settings file spells it, where that is not obvious.
    pub example: Option<&'static str>,
}

/// The sentence for the settings file and the API.
impl std::fmt::Display for WrongSetting {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {}", self.setting.path(), self.demand)?;
        match self.example {
            Some(example) => write!(f, "; write it like {example}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for WrongSetting {}
