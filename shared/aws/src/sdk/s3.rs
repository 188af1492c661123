//! The blob store port on S3.

use std::{path::Path, time::Duration};

use async_trait::async_trait;
use aws_sdk_s3::{
    Client,
    operation::get_object::GetObjectError,
    presigning::PresigningConfig,
    primitives::ByteStream,
    types::{CompletedMultipartUpload, CompletedPart},
};
use jiff::Timestamp;
use stocktake_ports::{BlobInfo, BlobReader, Blobs, Error, Result, Upload};
use stocktake_records::ids;
use tokio::{fs::File, io::AsyncReadExt};

use super::failed;

const WRITE: &str = "write to S3";
/// A larger file goes up in parts of this size, one in memory at a time. S3 takes 10,000 parts.
const PART_BYTES: u64 = 8 << 20;
/// A presigned address dies with the role's session anyway, so it is only for one download.
const DIRECT_URL_LIFE: Duration = Duration::from_mins(15);
const VAULT_KEY: &str = "vault.key";

#[derive(Clone)]
pub(super) struct S3Blobs {
    pub(super) client: Client,
    pub(super) bucket: String,
}

impl S3Blobs {
    /// The secret behind the vault. The first function that needs it makes it. It is kept in the
    /// bucket, apart from the table that holds what it seals, and outlives the stack as both do.
    pub(super) async fn vault_secret(&self) -> Result<String> {
        let mut made = Ok(());
        for _ in 0..3 {
            if let Some(mut reader) = self.get(VAULT_KEY).await? {
                let mut secret = String::new();
                reader.read_to_string(&mut secret).await?;
                return Ok(secret.trim().to_owned());
            }
            // Of functions that start together one wins, and all read what it wrote.
            let put = self.client.put_object().bucket(&self.bucket).key(VAULT_KEY);
            let put = put.if_none_match("*").body(ids::token(32).into_bytes().into());
            made = put.send().await.map(drop).map_err(failed("make the vault's key"));
        }
        made.and(Err(Error::Missing(VAULT_KEY.into())))
    }

    async fn put_whole(&self, key: &str, body: ByteStream) -> Result<()> {
        let put = self.client.put_object().bucket(&self.bucket).key(key).body(body);
        put.send().await.map(drop).map_err(failed(WRITE))
    }

    async fn put_file(&self, key: &str, path: &Path) -> Result<()> {
        let mut file = File::open(path).await?;
        if file.metadata().await?.len() <= PART_BYTES {
            return self.put_whole(key, next_part(&mut file).await?.into()).await;
        }
        let create = self.client.create_multipart_upload().bucket(&self.bucket).key(key);
        let upload = create.send().await.map_err(failed(WRITE))?.upload_id.unwrap_or_default();
        let outcome = self.put_parts(key, &upload, file).await;
        if outcome.is_err() {
            let abort = self.client.abort_multipart_upload().bucket(&self.bucket).key(key);
            // If this fails too, the bucket's lifecycle rule deletes the parts.
            drop(abort.upload_id(upload).send().await);
        }
        outcome
    }

    async fn put_parts(&self, key: &str, upload: &str, mut file: File) -> Result<()> {
        let mut parts = CompletedMultipartUpload::builder();
        for number in 1.. {
            let part = next_part(&mut file).await?;
            if part.is_empty() {
                break;
            }
            let put = self.client.upload_part().bucket(&self.bucket).key(key).upload_id(upload);
            let reply = put.part_number(number).body(part.into()).send().await;
            let tag = reply.map_err(failed(WRITE))?.e_tag;
            parts =
                parts.parts(CompletedPart::builder().part_number(number).set_e_tag(tag).build());
        }
        let complete = self.client.complete_multipart_upload().bucket(&self.bucket).key(key);
        let reply = complete.upload_id(upload).multipart_upload(parts.build()).send().await;
        reply.map(drop).map_err(failed(WRITE))
    }
}

async fn next_part(file: &mut File) -> Result<Vec<u8>> {
    let mut part = Vec::new();
    file.take(PART_BYTES).read_to_end(&mut part).await?;
    Ok(part)
}

#[async_trait]
impl Blobs for S3Blobs {
    async fn get(&self, key: &str) -> Result<Option<BlobReader>> {
        match self.client.get_object().bucket(&self.bucket).key(key).send().await {
            Ok(reply) => Ok(Some(Box::pin(reply.body.into_async_read()))),
            Err(error) => match error.as_service_error() {
                Some(GetObjectError::NoSuchKey(_)) => Ok(None),
                _ => Err(failed("read from S3")(error)),
            },
        }
    }

    async fn put(&self, key: &str, content: Upload) -> Result<()> {
        match content {
            Upload::Bytes(bytes) => self.put_whole(key, bytes.into()).await,
            Upload::File(path) => self.put_file(key, &path).await,
        }
    }

    async fn list(&self, prefix: &str) -> Result<Vec<BlobInfo>> {
        let list = self.client.list_objects_v2().bucket(&self.bucket).prefix(prefix);
        let mut pages = list.into_paginator().send();
        let mut blobs = Vec::new();
        while let Some(page) = pages.try_next().await.map_err(failed("list S3"))? {
            blobs.extend(page.contents.into_iter().flatten().filter_map(|object| {
                Some(BlobInfo {
                    key: object.key?,
                    size: object.size?.try_into().ok()?,
                    written_at: Timestamp::from_second(object.last_modified?.secs()).ok()?,
                })
            }));
        }
        Ok(blobs)
    }

    async fn delete(&self, key: &str) -> Result<()> {
        let delete = self.client.delete_object().bucket(&self.bucket).key(key);
        delete.send().await.map(drop).map_err(failed("delete from S3"))
    }

    async fn direct_url(&self, key: &str, content_type: &str) -> Result<Option<String>> {
        const SIGN: &str = "sign an S3 address";
        let life = PresigningConfig::expires_in(DIRECT_URL_LIFE).map_err(failed(SIGN))?;
        let get = self.client.get_object().bucket(&self.bucket).key(key);
        let signed = get.response_content_type(content_type).presigned(life).await;
        Ok(Some(signed.map_err(failed(SIGN))?.uri().to_owned()))
    }
}
