//! The parts of a picture's address, and the platform that serves it.

use percent_encoding::percent_decode_str;

use super::marks;

const EXTENSIONS: [&str; 7] = ["jpg", "jpeg", "png", "webp", "gif", "avif", "jfif"];

/// A platform whose addresses are known.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Platform {
    Shopify,
    WordPress,
    BigCommerce,
    Squarespace,
    Wix,
    Lightspeed,
    /// Adobe's image server, which gives a small size if none is asked for.
    Scene7,
    Other,
}

/// An address as a page writes it, which may be relative.
pub(super) struct Address<'a> {
    pub host: &'a str,
    pub path: &'a str,
    pub query: &'a str,
}

impl<'a> Address<'a> {
    pub(super) fn of(address: &'a str) -> Self {
        let (place, rest) = match memchr::memchr2(b'?', b'#', address.as_bytes()) {
            Some(at) => address.split_at(at),
            None => (address, ""),
        };
        let query = rest.strip_prefix('?').and_then(|it| it.split('#').next()).unwrap_or_default();
        let named = ["https://", "//", "http://"].iter().find_map(|it| place.strip_prefix(it));
        let (host, path) = match named {
            Some(rest) => rest.split_at(rest.find('/').unwrap_or(rest.len())),
            None => ("", place),
        };
        Self { host, path, query }
    }

    pub(super) fn platform(&self) -> Platform {
        if self.host == "cdn.shopify.com" || self.path.starts_with("/cdn/shop/") {
            Platform::Shopify
        } else if self.host.ends_with(".bigcommerce.com")
            || self.path.starts_with("/images/stencil/")
        {
            Platform::BigCommerce
        } else if self.host.ends_with(".squarespace-cdn.com")
            || self.host.ends_with(".squarespace.com")
        {
            Platform::Squarespace
        } else if self.host == "static.wixstatic.com" {
            Platform::Wix
        } else if matches!(self.host, "cdn.shoplightspeed.com" | "cdn.webshopapp.com") {
            Platform::Lightspeed
        } else if self.path.starts_with("/is/image/") {
            Platform::Scene7
        } else if self.is_in_wordpress_library() {
            Platform::WordPress
        } else {
            Platform::Other
        }
    }

    /// Plug-ins keep resized copies in folders of their own among the uploads.
    fn is_in_wordpress_library(&self) -> bool {
        let mut folders = self.folder().split('/').skip_while(|it| *it != "wp-content").skip(1);
        folders.next() == Some("uploads")
            && folders.all(|it| it == "sites" || it.parse::<u32>().is_ok())
    }

    /// The file's name without its extension.
    pub(super) fn stem(&self) -> &'a str {
        strip_extension(self.path.rsplit('/').next().unwrap_or_default())
    }

    pub(super) fn folder(&self) -> &'a str {
        self.path.rsplit_once('/').map_or("", |(folder, _)| folder)
    }

    pub(super) fn has_extension(&self) -> bool {
        strip_extension(self.path).len() < self.path.len()
    }

    fn parameters(&self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.query.split('&').filter_map(|pair| pair.split_once('='))
    }

    /// The longer side that the query asks for.
    pub(super) fn size_in_query(&self) -> Option<u32> {
        let sides = self.parameters().filter(|(name, _)| is_size(name)).filter_map(|(_, value)| {
            let first = value.split([',', '%']).next().unwrap_or_default();
            marks::side(first).or_else(|| marks::dimensions(first))
        });
        sides.max().filter(|side| *side > 0)
    }

    /// The parameters that say which picture a script is to serve.
    pub(super) fn naming_parameters(&self) -> String {
        if self.query.is_empty() || self.has_extension() {
            return String::new();
        }
        let is_script = self.stem().contains('.') || self.stem().len() <= 8;
        let names_it = |name: &str| {
            let is_setting =
                is_size(name) || matches!(name, "q" | "quality" | "fmt" | "v" | "type");
            !is_setting && (is_script || name.ends_with("id"))
        };
        self.parameters()
            .filter(|(name, _)| names_it(name))
            .flat_map(|(_, value)| [value, "&"])
            .collect()
    }

    /// The picture that a resizing service is asked for, as in `/_next/image?url=%2Fjug.jpg&w=640`.
    pub(super) fn wrapped(&self) -> Option<String> {
        if self.has_extension() {
            return None;
        }
        self.parameters().find_map(|(name, value)| {
            let value = percent_decode_str(value).decode_utf8_lossy();
            if name == "url" && value.contains('/') {
                return Some(value.into_owned());
            }
            let mut parts = value.split(['[', ']', ',']);
            parts.find(|part| Address::of(part).has_extension()).map(str::to_owned)
        })
    }
}

fn is_size(parameter: &str) -> bool {
    matches!(
        parameter,
        "width"
            | "height"
            | "w"
            | "h"
            | "sw"
            | "sh"
            | "wid"
            | "hei"
            | "imwidth"
            | "size"
            | "resize"
            | "fit"
            | "format"
            | "maxwidth"
            | "odnWidth"
    )
}

/// A name without the extensions of pictures, of which `jug.jpg.webp` has two.
pub(super) fn strip_extension(mut name: &str) -> &str {
    while let Some((stem, extension)) = name.rsplit_once('.')
        && EXTENSIONS.iter().any(|known| known.eq_ignore_ascii_case(extension))
    {
        name = stem;
    }
    name
}

/// The address of the uploaded file, where the platform is known to serve it once the size is left
/// out.
pub(super) fn original(resized: &str) -> Option<String> {
    let address = Address::of(resized);
    if address.path.ends_with("/_next/image") {
        return address.wrapped();
    }
    let mut place = resized.split(['?', '#']).next().unwrap_or_default().to_owned();
    match address.platform() {
        Platform::Shopify => place = without_shopify_size(&place),
        Platform::Wix => place.truncate(place.find("/v1/")?),
        Platform::Lightspeed => {
            let (folders, file) = place.rsplit_once('/')?;
            let (above, size) = folders.rsplit_once('/')?;
            marks::dimensions(size)?;
            place = format!("{above}/{file}");
        }
        Platform::Squarespace => {}
        _ if address.host.ends_with(".wp.com") || address.host == "images.ctfassets.net" => {}
        _ => return None,
    }
    let is_kept = |pair: &&str| {
        let name = pair.split('=').next().unwrap_or_default();
        !name.is_empty() && !is_size(name) && name != "crop"
    };
    let kept: Vec<&str> = address.query.split('&').filter(is_kept).collect();
    Some(if kept.is_empty() { place } else { format!("{place}?{}", kept.join("&")) })
}

/// `jug_300x300_crop_center@2x.jpg` as `jug.jpg`.
fn without_shopify_size(place: &str) -> String {
    let stem = strip_extension(place);
    let name = stem.trim_end_matches("@2x").trim_end_matches("@3x");
    let name = name.rsplit_once("_crop_").map_or(name, |(before, _)| before);
    let is_size = |mark: &str| {
        marks::dimensions(mark).is_some()
            || matches!(
                mark,
                "{width}x"
                    | "1x1"
                    | "pico"
                    | "icon"
                    | "thumb"
                    | "small"
                    | "compact"
                    | "medium"
                    | "large"
                    | "grande"
            )
    };
    match name.rsplit_once('_') {
        Some((name, mark)) if is_size(mark) => format!("{name}{}", &place[stem.len()..]),
        _ => place.to_owned(),
    }
}
