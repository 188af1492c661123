//! Runs the comparisons, and corrects each record by their result.

use foldhash::{HashMap, HashSet};
use stocktake_catalog::{Amount, Availability, NoteKind, Offer, text};
use stocktake_extract::{Clues, Market, PageKind, ShopTemplate};
use stocktake_frontier::PageKey;
use stocktake_pipeline::batch::{Outcome, PageRecord, Purpose};
use stocktake_ports::Result;
use stocktake_records::{
    confirmation::{ConcernedPage, Confirmation},
    harvest::{Plan, SkipReason},
};

use crate::{
    categories::Categories,
    counts::Counts,
    currency, duplicates,
    pages::{Brief, PageFacts, Pages, Role, address_of},
    pictures::{PictureUses, ShopPictures},
    prices::{self, Agreement},
    roles::{self, Templates},
    tiles::{ListingRecord, Tiles, Witness},
};

const MAX_TITLE: usize = 200;

/// What a crawl's pages say about each other.
pub struct Crosscheck {
    pages: Pages,
    tiles: Tiles,
    categories: Categories,
    templates: Templates,
    shop_template: ShopTemplate,
    pictures: ShopPictures,
    doubtful_templates: HashSet<u32>,
    /// By a product page's place, the tile link that is a better address for it.
    homes: HashMap<usize, String>,
    confirmation: Confirmation,
}

/// What the other pages say about a record's address.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Ruling {
    /// It stands.
    Stands,
    /// The page with this key stands for its product, and the record has lost its offers.
    SameAs(PageKey),
    /// This is its product's proper address, which the offers now have.
    MovedTo(String),
}

impl Crosscheck {
    /// Compares a crawl's records. `records` gives each one's JSON to its argument, and is called
    /// twice, so that a crawl of any size can be streamed. `is_exhausted` says that the crawl
    /// fetched all that it could find; only then does a listing's count prove a gap.
    pub fn of(
        plan: &Plan,
        is_exhausted: bool,
        records: impl Fn(&mut dyn FnMut(&str) -> Result<()>) -> Result<()>,
    ) -> Result<Self> {
        let market = Market { language: plan.language.clone(), ..Market::default() };
        let mut pages = Pages::default();
        let mut shop_template = ShopTemplate::default();
        let mut pictures = PictureUses::default();
        records(&mut |line| {
            // Spares parsing a feed's or an API's records twice.
            if line.contains(r#""purpose":"page""#) {
                let record: Brief = serde_json::from_str(line)?;
                record.clues.iter().for_each(|clues| shop_template.observe(clues));
                record.count_pictures(&mut pictures);
                pages.add(&record, &market);
            }
            Ok(())
        })?;
        pages.seal();

        let mut confirmation = Confirmation {
            pages_compared: plan.pages_compared,
            pages_agreeing: plan.pages_agreeing,
            ..Confirmation::default()
        };
        let mut tiles = Tiles::new(&pages);
        let mut categories = Categories::default();
        let mut counts = Counts::default();
        let has_own_listing = pages.all.iter().any(|it| it.has_tiles && !it.in_other_language);
        if pages.all.iter().any(|page| page.has_tiles) {
            records(&mut |line| {
                if !line.contains(r#""listing":{"#) {
                    return Ok(());
                }
                let record: ListingRecord = serde_json::from_str(line)?;
                let is_foreign = has_own_listing && market.differs_in_language(&record.market);
                if let Some(listing) = &record.listing
                    && !is_foreign
                {
                    confirmation.listings += 1;
                    tiles.add(listing, &mut pages);
                    categories.add(&record, listing, &tiles, &pages);
                    counts.add(&record, listing);
                }
                Ok(())
            })?;
        }

        let templates = Templates::of(&pages);
        roles::assign(&mut pages, &templates);
        currency::mark_copies(&mut pages, plan.currency);
        let homes = duplicates::resolve(&mut pages, &mut tiles);
        categories.seal(&pages);
        confirmation.counted = plan.counted.or(counts.largest());
        if is_exhausted {
            // A tile without a price may not have been known as one.
            let is_unlisted = |page: &&PageFacts| {
                let is_product = page.offers > 0 || page.kind == Some(PageKind::Product);
                is_product && page.role == Role::AsRead && !page.is_tiled
            };
            let unlisted = pages.all.iter().filter(is_unlisted).count();
            confirmation.short_listings = counts.short_listings(unlisted);
        }
        let doubtful_templates = prices::doubtful_templates(&pages, &tiles);
        let pictures = pictures.finish();
        Ok(Self {
            pages,
            tiles,
            categories,
            templates,
            shop_template,
            pictures,
            doubtful_templates,
            homes,
            confirmation,
        })
    }

    /// Corrects a record's kind and offers by what the other pages showed.
    pub fn settle(&mut self, record: &mut PageRecord) -> Ruling {
        let is_page =
            record.purpose == Purpose::Page && !matches!(record.outcome, Outcome::Redirected(_));
        let address = if is_page { address_of(&record.url) } else { None };
        let Some(place) = address.and_then(|it| self.pages.place(it.key())) else {
            return Ruling::Stands;
        };
        let page = self.pages.all[place].clone();
        match page.role {
            Role::AsRead => {}
            Role::Duplicate(original) => {
                record.offers.clear();
                return Ruling::SameAs(self.pages.all[original].key);
            }
            Role::Listing => return demote(record, PageKind::Listing),
            Role::NoProduct => return demote(record, PageKind::Other),
            Role::Foreign => {
                record.outcome = Outcome::Skipped(SkipReason::Translation);
                return demote(record, PageKind::Product);
            }
        }
        let witnesses = self.tiles.of(place);
        self.settle_prices(record, &page, &witnesses);
        let spare = record.clues.as_ref().and_then(Clues::spare_picture);
        record.offers.iter_mut().for_each(|offer| self.pictures.settle(offer, spare));
        self.categories.fill(place, &mut record.offers);
        let ruling = match self.homes.get(&place) {
            Some(home) => move_offer(record, home),
            None => Ruling::Stands,
        };
        self.note_concerns(record, &page, &witnesses);
        ruling
    }

    /// What tells a record's product from another that the shop lists under the same name and
    /// SKU: a digest of its cart item. Zero if it needs none.
    pub fn namesake_mark(&self, record: &PageRecord) -> u32 {
        let place = address_of(&record.url).and_then(|it| self.pages.place(it.key()));
        match place.map(|place| &self.pages.all[place]) {
            Some(page) if page.is_namesake => page.outline.cart_item,
            _ => 0,
        }
    }

    /// How far the catalog is confirmed, once every record is settled.
    pub fn finish(self) -> Confirmation {
        self.confirmation
    }

    fn settle_prices(&mut self, record: &mut PageRecord, page: &PageFacts, witnesses: &[Witness]) {
        if let (Some(clues), [offer]) = (&mut record.clues, &mut record.offers[..]) {
            prices::settle(offer, clues, witnesses);
            prices::fill_stock(offer, witnesses);
        }
        if let Some(clues) = &record.clues {
            self.shop_template.settle(clues, &mut record.offers);
        }
        let mut read: Vec<Amount> = record.offers.iter().filter_map(|offer| offer.price).collect();
        if read.is_empty() {
            return;
        }
        // Where every variant has a surcharge, a tile shows the price that the page adds them to.
        if let (Some(clues), [_, _, ..]) = (&record.clues, &record.offers[..]) {
            read.extend(clues.likely_prices().next().map(|(price, _)| price));
        }
        match Agreement::of(&read, witnesses) {
            Agreement::NoWitness | Agreement::Explained => {}
            Agreement::Confirmed => self.confirmation.confirmed += 1,
            Agreement::Differs(shown) => {
                let is_sure = record.clues.as_ref().is_none_or(Clues::price_is_sure);
                if !is_sure || self.doubtful_templates.contains(&page.outline.template) {
                    return prices::cast_doubt(&mut record.offers, shown);
                }
                self.confirmation.differing += 1;
            }
        }
        self.confirmation.products += 1;
    }

    fn note_concerns(&mut self, record: &PageRecord, page: &PageFacts, witnesses: &[Witness]) {
        let first = record.offers.first();
        let title = first.map(|offer| offer.title.as_str()).or(record.title.as_deref());
        let concerned = |reason: String| ConcernedPage {
            url: record.url.clone(),
            title: text::cut(title.unwrap_or_default(), MAX_TITLE).to_owned(),
            reason,
        };
        let noted = |kind: NoteKind| {
            let mut notes = record.offers.iter().flat_map(|offer| &offer.notes);
            notes.find(|note| note.kind == kind).map(|note| note.detail.clone())
        };
        let has_price = record.offers.iter().any(|offer| offer.price.is_some());
        if has_price {
            if let Some(reason) = noted(NoteKind::VariantsUnread) {
                self.confirmation.unread.add(concerned(reason));
            }
        } else if let Some(reason) = noted(NoteKind::PriceInDoubt) {
            // Where the shop's banner is all that was found, the page may sell nothing.
            if page.is_tiled || page.outline.can_be_ordered || self.templates.is_like_products(page)
            {
                self.confirmation.in_doubt.add(concerned(reason));
            }
        } else if let Some(reason) = self.why_unread(record, page, witnesses) {
            self.confirmation.unread.add(concerned(reason));
        }
    }

    /// Why a page that gave no price is a product which should have, if it is.
    fn why_unread(
        &self,
        record: &PageRecord,
        page: &PageFacts,
        witnesses: &[Witness],
    ) -> Option<String> {
        if page.outline.is_sold_elsewhere || record.offers.iter().any(has_plainly_no_price) {
            return None;
        }
        let is_like_products = self.templates.is_like_products(page);
        let Some((tile, shown)) = witnesses.iter().find_map(|tile| Some((tile, tile.price?)))
        else {
            // A tile without a price agrees with a page without one.
            let is_on_sale = page.outline.can_be_ordered && !page.is_tiled && is_like_products;
            let reason = "Its page has a buy button, and no price could be read.";
            return if is_on_sale { Some(reason.to_owned()) } else { None };
        };
        let is_products_tile = tile.is_in_grid || tile.name == page.outline.heading;
        let what = match (&record.outcome, record.kind) {
            (Outcome::Failed(_) | Outcome::Dispensable(_), _) => "could not be fetched",
            (Outcome::Skipped(SkipReason::Action), _) => "leads to a login or a cart",
            (Outcome::Gone | Outcome::Skipped(_), _) | (_, Some(PageKind::NotFound)) => {
                return None;
            }
            (_, Some(PageKind::Product)) => "gave no price",
            // The tile of a category shows the lowest price in it.
            _ if tile.is_lowest && !is_like_products => return None,
            (_, Some(PageKind::Listing)) if !is_like_products && page.has_tiles => return None,
            _ if is_products_tile => "gave no offer",
            _ => return None,
        };
        Some(format!("A listing shows it at {shown}, and its page {what}."))
    }
}

/// A shop may well hide the price of what is sold out.
fn has_plainly_no_price(offer: &Offer) -> bool {
    offer.availability == Availability::OutOfStock
        || offer.notes.iter().any(|note| note.kind.means_no_price())
}

fn demote(record: &mut PageRecord, kind: PageKind) -> Ruling {
    record.offers.clear();
    record.kind = Some(kind);
    Ruling::Stands
}

/// Gives an offer another address, unless its markup named one.
fn move_offer(record: &mut PageRecord, home: &str) -> Ruling {
    for offer in record.offers.iter_mut().filter(|offer| offer.url == record.url) {
        home.clone_into(&mut offer.url);
    }
    Ruling::MovedTo(home.to_owned())
}
