//! A feed of the merchant's own as the source: its address or file, its columns and its login.

use axum::response::Response;
use maud::{Markup, html};
use stocktake_operations::{
    problem::{Problem, Result},
    topics::{
        feed_login::{RemoveFeedLogin, SetFeedLogin},
        settings::{GetSettings, ReplaceSettings},
        shops::UploadFeed,
    },
    variant::name_of,
    web::Endpoint,
};
use stocktake_records::{
    feed_login::FeedLogin,
    shop::{Shop, Start},
};

use super::path;
use crate::{
    fields::{hidden, input, options, select, submit},
    pages::add::{file_field, shop_url_field},
    route::{action, page},
    visit::{Button, Visit},
    widgets::card,
};

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        page::<GetSettings>("/shops/{shop}/settings/feed", show),
        action::<ReplaceSettings>("/shops/{shop}/settings/feed", save),
        action::<SetFeedLogin>("/shops/{shop}/settings/feed/login", set_login),
        action::<RemoveFeedLogin>("/shops/{shop}/settings/feed/login/remove", remove_login),
    ]
}

async fn show(visit: Visit, shop: Shop) -> Result<Response> {
    let settings = visit.perform(GetSettings {}, &shop).await?;
    let import = settings.import;
    let columns =
        import.columns.iter().map(|(attribute, column)| format!("{attribute} = {column}"));
    let marks = options(&[("", "Detect it"), (".", "Point: 1,234.50"), (",", "Comma: 1.234,50")]);
    let has_address = shop.start.url().is_some();
    let fields = html! {
        @if has_address {
            (input("url", "Feed address")
                .kind("url")
                .maybe(import.url.as_ref())
                .placeholder("https://your-shop.example/products.csv"))
        }
        (shop_url_field(settings.feeds.shop_url.as_ref()))
        .fields {
            (select("decimal_mark", "Decimal mark", &marks, &name_of(&import.decimal_mark)))
            (input("encoding", "Encoding").maybe(import.encoding.as_ref()).placeholder("Detect it"))
            (input("sheet", "Sheet or file in a zip")
                .maybe(import.sheet.as_ref())
                .placeholder("Detect it"))
        }
        .source {
            (input("columns", "Columns")
                .rows(4)
                .value(&columns.collect::<Vec<_>>().join("\n"))
                .placeholder("price = VK brutto\ngtin = Barcode")
                .hint("Only for columns that are not recognised: one a line."))
        }
        (submit("Save"))
    };
    let form = visit.form::<ReplaceSettings>(&visit.path, &fields);
    let content = html! {
        @if has_address {
            (card(
                "Your own feed",
                "If your shop already exports a feed, Stocktake reads that instead of its pages.",
                &form,
            ))
            (login(&visit, &shop))
        } @else {
            @let file = html! {
                (hidden("name", &shop.start.name()))
                (file_field("Feed file"))
                (submit("Upload and read it"))
            };
            (card(
                "Upload a newer file",
                "The feeds keep their addresses, and your edits and rules stay.",
                &visit.form::<UploadFeed>("/add/file", &file),
            ))
            (card("Reading the file", "", &form))
        }
    };
    super::show(&visit, &shop, false, content).await
}

fn login(visit: &Visit, shop: &Shop) -> Markup {
    let action = path(shop, "/feed/login");
    if shop.secrets.contains_key(FeedLogin::PURPOSE) {
        let remove = visit.button::<RemoveFeedLogin>(
            &format!("{action}/remove"),
            Button::plain("Remove the login"),
        );
        return card("Login", "A user and password are stored, encrypted.", &remove);
    }
    let fields = html! {
        .fields {
            (input("user", "User").required())
            (input("password", "Password").kind("password").autocomplete("new-password"))
        }
        .row { button { "Store the login" } }
    };
    card(
        "Login",
        "Only if the feed asks for a password.",
        &visit.form::<SetFeedLogin>(&action, &fields),
    )
}

async fn save(visit: Visit, shop: Shop) -> Result<Response> {
    let form = &visit.form;
    let mut settings = shop.settings.clone();
    let column = |line: &str| {
        let (attribute, column) = line
            .split_once('=')
            .ok_or_else(|| Problem::invalid("Write each column like this: price = VK brutto"))?;
        Ok((attribute.trim().to_owned(), column.trim().trim_matches('"').to_owned()))
    };
    let url = form.filled("url").map(|url| url.parse()).transpose();
    let shop_url = form.filled("shop_url").map(|typed| Start::parse_shop_url(&typed));
    settings.feeds.shop_url = shop_url.transpose().map_err(Problem::invalid)?;
    let import = &mut settings.import;
    import.url =
        url.map_err(|_| Problem::invalid("The feed's address must start with https://."))?;
    import.decimal_mark = form.optional_choice("decimal_mark")?;
    import.encoding = form.filled("encoding");
    import.sheet = form.filled("sheet");
    let lines = form.text("columns").lines().filter(|line| !line.trim().is_empty());
    import.columns = lines.map(column).collect::<Result<_>>()?;
    super::save(&visit, &shop, settings).await
}

async fn set_login(visit: Visit, shop: Shop) -> Result<Response> {
    let user = visit.form.text("user").into();
    let password = visit.form.exact("password").into();
    visit.perform(SetFeedLogin { user, password }, &shop).await?;
    visit.done(&path(&shop, "/feed"), "The login is stored.").await
}

async fn remove_login(visit: Visit, shop: Shop) -> Result<Response> {
    visit.perform(RemoveFeedLogin {}, &shop).await?;
    visit.done(&path(&shop, "/feed"), "The login is removed.").await
}
