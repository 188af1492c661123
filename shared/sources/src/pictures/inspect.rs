//! Asks for the start of a picture, and reads its format and size from that.

use std::time::Duration;

use http::{HeaderValue, header};
use imagesize::ImageType;
use stocktake_catalog::{PictureContent, PictureFormat};
use stocktake_extract::is_bot_check;
use stocktake_fetch::{FailureKind, HttpRequest, HttpResponse};
use stocktake_pipeline::retry::Miss;
use url::Url;

/// Enough for the camera data and colour profile that stand before a JPEG's size.
const FIRST_BYTES: usize = 128 << 10;
const RANGE: &str = "bytes=0-131071";

/// A request as a channel makes it: without cookies, and not asking for newer formats.
pub fn request_for(url: Url) -> HttpRequest {
    let mut request = HttpRequest {
        timeout: Duration::from_secs(10),
        max_bytes: FIRST_BYTES as u64,
        anonymous: true,
        ..HttpRequest::get(url)
    };
    for (name, value) in [
        (header::RANGE, RANGE),
        (header::ACCEPT, "image/jpeg,image/png,*/*;q=0.5"),
        (header::ACCEPT_ENCODING, "identity"),
    ] {
        request.headers.insert(name, HeaderValue::from_static(value));
    }
    request
}

/// What an answer, or the lack of one, shows. A refusal may be meant for us alone, and a server's
/// error may pass, so neither makes a picture dead.
pub fn content_of(answer: Result<&HttpResponse, &Miss>) -> PictureContent {
    let response = match answer {
        Ok(response) => response,
        Err(miss) if miss.failure.kind == FailureKind::Tls => return PictureContent::Dead,
        Err(_) => return PictureContent::Unknown,
    };
    let start = response.body.head(FIRST_BYTES).unwrap_or_default();
    match (response.status, format_of(&start)) {
        (200 | 206, Some(format)) => {
            let size = imagesize::blob_size(&start).ok();
            let pixels =
                size.and_then(|it| it.width.try_into().ok().zip(it.height.try_into().ok()));
            PictureContent::Image { format, pixels, bytes: whole_length(response) }
        }
        (200 | 206, None) if is_bot_check(response.status, Some(&response.headers), &start) => {
            PictureContent::Unknown
        }
        // 416 is the answer for an empty file.
        (200 | 204 | 206 | 404 | 410 | 416, _) => PictureContent::Dead,
        _ => PictureContent::Unknown,
    }
}

fn format_of(start: &[u8]) -> Option<PictureFormat> {
    let Ok(kind) = imagesize::image_type(start) else {
        let text = String::from_utf8_lossy(&start[..start.len().min(1024)]).to_lowercase();
        let is_svg = text.contains("<svg") && !text.contains("<html");
        return if is_svg { Some(PictureFormat::Other) } else { None };
    };
    Some(match kind {
        ImageType::Jpeg => PictureFormat::Jpeg,
        ImageType::Png => PictureFormat::Png,
        ImageType::Webp => PictureFormat::Webp,
        ImageType::Gif => PictureFormat::Gif,
        ImageType::Bmp => PictureFormat::Bmp,
        ImageType::Tiff => PictureFormat::Tiff,
        _ => PictureFormat::Other,
    })
}

fn whole_length(response: &HttpResponse) -> Option<u64> {
    let length = match response.status {
        206 => response.header("content-range")?.rsplit('/').next(),
        _ => response.header("content-length"),
    };
    length?.trim().parse().ok()
}
