AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31
Description: Stocktake turns online shops into product feeds and keeps them current.

Parameters:
  OperatorKeyHash:
    Type: String
    Description: The hash that `stocktake remote first-key` prints. Empty, it admits no key.
    AllowedPattern: "^([0-9a-f]{64})?$"
    Default: ""
  Architecture:
    Type: String
    Description: The functions' CPU. A build for the other is refused; `infra/build arm64` builds for arm64.
    AllowedValues: [x86_64, arm64]
    Default: x86_64
  AlarmEmail:
    Type: String
    Description: Where alarms are sent. Empty, nobody is subscribed to their topic.
    Default: ""
  PublicUrl:
    Type: String
    Description: The address of a domain that you put in front of the API. Empty, API Gateway's own.
    AllowedPattern: "^(https?://.+)?$"
    Default: ""
  SignUp:
    Type: String
    Description: Whether anyone may sign up in the console and get a tenant of their own.
    AllowedValues: ["true", "false"]
    Default: "false"
  MaxRate:
    Type: Number
    Description: The most requests a second to one host, whatever a tenant sets. 0 means no cap.
    MinValue: 0
    MaxValue: 100000
    Default: 5
  MaxConcurrency:
    Type: Number
    Description: The most requests under way at once to one host, whatever a tenant sets.
    MinValue: 1
    MaxValue: 64
    Default: 4
  AllowHosts:
    Type: String
    Description: Private hosts that may be fetched, each as HOST:PORT, with commas between.
    Default: ""
  Chromium:
    Type: String
    Description: Whether the stack carries its own Chromium, for shops that scripts draw. Only for x86_64.
    AllowedValues: ["true", "false"]
    Default: "true"
  Browser:
    Type: String
    Description: The wss:// or https:// DevTools address of a Chromium to use instead of the stack's own.
    NoEcho: true
    Default: ""
  Proxies:
    Type: String
    Description: The proxies that shops may be fetched through.
    NoEcho: true
    Default: ""
  ModelUrl:
    Type: String
    Description: The address of a language model, for pages that nothing else can read.
    Default: ""
  Model:
    Type: String
    Description: That model's name.
    Default: ""
  ModelKey:
    Type: String
    Description: That model's API key.
    NoEcho: true
    Default: ""
  ShopifyAppId:
    Type: String
    Description: The client id of your Shopify app, which serves one store or Plus organisation. Empty, merchants paste a token.
    Default: ""
  ShopifyAppSecret:
    Type: String
    Description: That app's secret.
    NoEcho: true
    Default: ""
  BigCommerceAppId:
    Type: String
    Description: The client id of your BigCommerce app. Empty, merchants paste a token.
    Default: ""
  BigCommerceAppSecret:
    Type: String
    Description: That app's secret.
    NoEcho: true
    Default: ""
  HarvestConcurrency:
    Type: Number
    Description: The most harvest invocations at once. Each works on up to ten crawls.
    MinValue: 2
    MaxValue: 1000
    Default: 50
  StageConcurrency:
    Type: Number
    Description: The most invocations at once of each of discover, render, publish and deliver.
    MinValue: 2
    MaxValue: 1000
    Default: 10
  ApiRequestsPerSecond:
    Type: Number
    Description: The rate above which API Gateway answers 429, for all clients together.
    MinValue: 1
    Default: 100
  RetrySeconds:
    Type: Number
    Description: The wait after a job's first failure. It doubles with each further one.
    MinValue: 0
    MaxValue: 600
    Default: 15
  LogLevel:
    Type: String
    Description: The least level that is logged.
    AllowedValues: [error, warn, info, debug]
    Default: info
  LogDays:
    Type: Number
    Description: How long logs are kept.
    AllowedValues: [1, 3, 7, 14, 30, 60, 90, 180, 365]
    Default: 30
  RequireTls:
    Type: String
    Description: Whether the bucket refuses plain HTTP. Only an emulator needs this off.
    AllowedValues: ["true", "false"]
    Default: "true"

# A deployment keeps a stack's parameters, but a build knows nothing of them. The CPU is therefore
# spelt out in this template, and the parameter only guards against a build for the other one.
Rules:
  BuiltForThisCpu:
    Assertions:
      - Assert: !Equals [!Ref Architecture, x86_64] # Set by infra/build
        AssertDescription: >-
          The stack's Architecture is not the CPU that was built for. Build with
          `infra/build arm64` for arm64, and with `sam build` for x86_64.
  ChromiumRunsOnThisCpu:
    RuleCondition: !And [!Equals [!Ref Chromium, "true"], !Equals [!Ref Browser, ""]]
    Assertions:
      - Assert: !Equals [!Ref Architecture, x86_64]
        AssertDescription: >-
          The stack's own Chromium runs only on x86_64. On arm64, deploy with Chromium=false, or
          name another in Browser.

Conditions:
  CarriesChromium: !And [!Equals [!Ref Chromium, "true"], !Equals [!Ref Browser, ""]]
  RequiresTls: !Equals [!Ref RequireTls, "true"]
  HasAlarmEmail: !Not [!Equals [!Ref AlarmEmail, ""]]
  HasPublicUrl: !Not [!Equals [!Ref PublicUrl, ""]]

Globals:
  Function:
    Runtime: provided.al2023
    Handler: bootstrap
    CodeUri: ..
    Architectures: [x86_64] # Set by infra/build
    LoggingConfig:
      LogGroup: !Ref Logs
    Environment:
      Variables:
        STOCKTAKE_STACK: !Ref AWS::StackName
        STOCKTAKE_TABLE: !Ref Table
        STOCKTAKE_BUCKET: !Ref Bucket
        STOCKTAKE_QUEUE_PREFIX: !Sub https://sqs.${AWS::Region}.${AWS::URLSuffix}/${AWS::AccountId}/${AWS::StackName}-
        STOCKTAKE_RETRY_SECONDS: !Ref RetrySeconds
        STOCKTAKE_LOG_LEVEL: !Ref LogLevel
        STOCKTAKE_ALLOW_HOSTS: !Ref AllowHosts

Resources:
  # Storage. The table and the bucket outlive the stack.

  Table:
    Type: AWS::DynamoDB::Table
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BillingMode: PAY_PER_REQUEST
      AttributeDefinitions:
        - { AttributeName: pk, AttributeType: S }
        - { AttributeName: sk, AttributeType: S }
      KeySchema:
        - { AttributeName: pk, KeyType: HASH }
        - { AttributeName: sk, KeyType: RANGE }
      TimeToLiveSpecification: { AttributeName: ttl, Enabled: true }
      PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: true }

  Bucket:
    Type: AWS::S3::Bucket
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BucketEncryption:
        ServerSideEncryptionConfiguration:
          - ServerSideEncryptionByDefault: { SSEAlgorithm: AES256 }
      PublicAccessBlockConfiguration:
        BlockPublicAcls: true
        BlockPublicPolicy: true
        IgnorePublicAcls: true
        RestrictPublicBuckets: true
      LifecycleConfiguration:
        Rules:
          - { Id: old-crawls, Status: Enabled, Prefix: crawls/, ExpirationInDays: 30 }
          - Id: unfinished-uploads
            Status: Enabled
            AbortIncompleteMultipartUpload: { DaysAfterInitiation: 1 }

  BucketPolicy:
    Type: AWS::S3::BucketPolicy
    Condition: RequiresTls
    Properties:
      Bucket: !Ref Bucket
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Sid: OnlyOverTls
            Effect: Deny
            Principal: "*"
            Action: s3:*
            Resource: [!GetAtt Bucket.Arn, !Sub "${Bucket.Arn}/*"]
            Condition: { Bool: { aws:SecureTransport: "false" } }

  Logs:
    Type: AWS::Logs::LogGroup
    Properties:
      LogGroupName: !Sub /stocktake/${AWS::StackName}
      RetentionInDays: !Ref LogDays

  # What several functions may do. Each function adds its own queues and the blobs that it writes.

  UseTable:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: [dynamodb:GetItem, dynamodb:Query, dynamodb:PutItem, dynamodb:DeleteItem]
            Resource: !GetAtt Table.Arn

  # Only the api function has any business with keys, accounts and sessions.
  SpareAccounts:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Deny
            Action: dynamodb:*
            Resource: !GetAtt Table.Arn
            Condition:
              ForAnyValue:StringLike:
                dynamodb:LeadingKeys: [keys, accounts, links, "login#*", "sessions#*"]

  ReadBlobs:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: s3:GetObject
            Resource: [!Sub "${Bucket.Arn}/crawls/*", !Sub "${Bucket.Arn}/shops/*"]
          # Without this, S3 answers 403 and not 404 for a key that does not exist.
          - Effect: Allow
            Action: s3:ListBucket
            Resource: !GetAtt Bucket.Arn

  UseVault:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: [s3:GetObject, s3:PutObject]
            Resource: !Sub ${Bucket.Arn}/vault.key

  # API. The gateway is spelt out, since the emulator makes no routes from SAM's HttpApi events.

  Api:
    Type: AWS::ApiGatewayV2::Api
    Properties: { Name: !Ref "AWS::StackName", ProtocolType: HTTP }

  ApiStage:
    Type: AWS::ApiGatewayV2::Stage
    Properties:
      ApiId: !Ref Api
      StageName: $default
      AutoDeploy: true
      DefaultRouteSettings:
        ThrottlingRateLimit: !Ref ApiRequestsPerSecond
        ThrottlingBurstLimit: !Ref ApiRequestsPerSecond

  ApiIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties:
      ApiId: !Ref Api
      IntegrationType: AWS_PROXY
      IntegrationUri: !GetAtt ApiFunction.Arn
      PayloadFormatVersion: "2.0"

  ApiRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: $default
      Target: !Sub integrations/${ApiIntegration}

  ApiPermission:
    Type: AWS::Lambda::Permission
    Properties:
      FunctionName: !Ref ApiFunction
      Action: lambda:InvokeFunction
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/*

  ApiFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: lambda-api } }
    Properties:
      Description: The HTTP API and the console
      MemorySize: 1024
      Timeout: 29
      Environment:
        Variables:
          STOCKTAKE_OPERATOR_KEY_HASH: !Ref OperatorKeyHash
          STOCKTAKE_PUBLIC_URL: !If [HasPublicUrl, !Ref PublicUrl, !GetAtt Api.ApiEndpoint]
          STOCKTAKE_SIGN_UP: !Ref SignUp
          STOCKTAKE_SHOPIFY_APP_ID: !Ref ShopifyAppId
          STOCKTAKE_SHOPIFY_APP_SECRET: !Ref ShopifyAppSecret
          STOCKTAKE_BIGCOMMERCE_APP_ID: !Ref BigCommerceAppId
          STOCKTAKE_BIGCOMMERCE_APP_SECRET: !Ref BigCommerceAppSecret
      Policies:
        - !Ref UseTable
        - !Ref ReadBlobs
        - !Ref UseVault
        - Statement:
            - Effect: Allow
              Action: sqs:SendMessage
              Resource:
                - !GetAtt DiscoverQueue.Arn
                - !GetAtt HarvestQueue.Arn
                - !GetAtt RenderQueue.Arn
                - !GetAtt PublishQueue.Arn
                - !GetAtt DeliverQueue.Arn
            - Effect: Allow
              Action: [s3:PutObject, s3:AbortMultipartUpload, s3:DeleteObject]
              Resource: !Sub "${Bucket.Arn}/shops/*"
            - Effect: Allow
              Action: s3:DeleteObject
              Resource: !Sub "${Bucket.Arn}/crawls/*"

  # Schedule

  ScheduleFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: lambda-schedule } }
    Properties:
      Description: Starts the crawls that are due and revives silent ones
      MemorySize: 256
      Timeout: 55
      # The next tick does all that a failed one left, so ticks must not queue up behind a fault.
      EventInvokeConfig: { MaximumRetryAttempts: 0, MaximumEventAgeInSeconds: 60 }
      Events:
        Tick:
          Type: ScheduleV2
          Properties:
            Name: !Sub ${AWS::StackName}-tick
            ScheduleExpression: rate(1 minute)
            RetryPolicy: { MaximumRetryAttempts: 0, MaximumEventAgeInSeconds: 60 }
      Policies:
        - !Ref UseTable
        - !Ref SpareAccounts
        - Statement:
            - Effect: Allow
              Action: sqs:SendMessage
              Resource:
                - !GetAtt DiscoverQueue.Arn
                - !GetAtt HarvestQueue.Arn
                - !GetAtt RenderQueue.Arn
                - !GetAtt PublishQueue.Arn
                - !GetAtt DeliverQueue.Arn

  # The five stages behind queues. All are built alike:
  # - A queue's visibility timeout is six times its function's timeout. It is waited out only after
  #   a crash; a job that fails in an orderly way comes back after RetrySeconds.
  # - Lambda would cut a chain of messages off after about 16, and a crawl is a longer chain than
  #   that, so RecursiveLoop is Allow. A crawl's budget of pages, turns and time ends it instead.
  # - Triggers are spelt out, since SAM's SQS event would let a function read every queue.

  # Render draws pages with this, and so does discover in a diagnosis. Harvest has no layer: it only
  # needs to know that there is a browser. A function unpacks 220 MB of it into /tmp.

  ChromiumLayer:
    Type: AWS::Serverless::LayerVersion
    Condition: CarriesChromium
    Metadata: { BuildMethod: makefile, BuildArchitecture: x86_64 }
    Properties:
      LayerName: !Sub ${AWS::StackName}-chromium
      Description: Chromium from the npm package @sparticuz/chromium
      ContentUri: chromium
      CompatibleArchitectures: [x86_64]
      RetentionPolicy: Delete

  # Discover

  DiscoverQueue:
    Type: AWS::SQS::Queue
    Properties:
      QueueName: !Sub ${AWS::StackName}-discover
      VisibilityTimeout: 5400
      RedrivePolicy: { deadLetterTargetArn: !GetAtt DiscoverDeadQueue.Arn, maxReceiveCount: 5 }

  DiscoverDeadQueue:
    Type: AWS::SQS::Queue
    Properties:
      QueueName: !Sub ${AWS::StackName}-discover-dead
      VisibilityTimeout: 360
      MessageRetentionPeriod: 1209600

  DiscoverFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: lambda-discover } }
    Properties:
      Description: Chooses the source of a crawl, and reads it if it is a feed
      Layers: !If [CarriesChromium, [!Ref ChromiumLayer], []]
      MemorySize: 1024
      EphemeralStorage: { Size: 10240 }
      Timeout: 900
      RecursiveLoop: Allow
      Environment:
        Variables:
          STOCKTAKE_MAX_RATE: !Ref MaxRate
          STOCKTAKE_MAX_CONCURRENCY: !Ref MaxConcurrency
          STOCKTAKE_BROWSER: !If [CarriesChromium, /opt/chromium/chromium.zst, !Ref Browser]
          STOCKTAKE_PROXIES: !Ref Proxies
          STOCKTAKE_MODEL_URL: !Ref ModelUrl
          STOCKTAKE_MODEL: !Ref Model
          STOCKTAKE_MODEL_KEY: !Ref ModelKey
      Policies:
        - !Ref UseTable
        - !Ref SpareAccounts
        - !Ref ReadBlobs
        - !Ref UseVault
        - Statement:
            - Effect: Allow
              Action:
                - sqs:ReceiveMessage
                - sqs:DeleteMessage
                - sqs:GetQueueAttributes
                - sqs:ChangeMessageVisibility
              Resource: !GetAtt DiscoverQueue.Arn
            - Effect: Allow
              Action: sqs:SendMessage
              Resource:
                - !GetAtt DiscoverQueue.Arn
                - !GetAtt HarvestQueue.Arn
                - !GetAtt RenderQueue.Arn
                - !GetAtt PublishQueue.Arn
                - !GetAtt DeliverQueue.Arn
                - !GetAtt DiscoverDeadQueue.Arn
            - Effect: Allow
              Action: [s3:PutObject, s3:AbortMultipartUpload, s3:DeleteObject]
              Resource:
                - !Sub ${Bucket.Arn}/crawls/*
                - !Sub ${Bucket.Arn}/shops/*/browser
                - !Sub ${Bucket.Arn}/shops/*/revisits

  DiscoverTrigger:
    Type: AWS::Lambda::EventSourceMapping
    Properties:
      FunctionName: !Ref DiscoverFunction
      EventSourceArn: !GetAtt DiscoverQueue.Arn
      FunctionResponseTypes: [ReportBatchItemFailures]
      BatchSize: 10
      ScalingConfig: { MaximumConcurrency: !Ref StageConcurrency }

  # Harvest

  HarvestQueue:
    Type: AWS::SQS::Queue
    Properties:
      QueueName: !Sub ${AWS::StackName}-harvest
      VisibilityTimeout: 1443
      RedrivePolicy: { deadLetterTargetArn: !GetAtt HarvestDeadQueue.Arn, maxReceiveCount: 5 }

  HarvestDeadQueue:
    Type: AWS::SQS::Queue
    Properties:
      QueueName: !Sub ${AWS::StackName}-harvest-dead
      VisibilityTimeout: 360
      MessageRetentionPeriod: 1209600

  HarvestFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: lambda-harvest } }
    Properties:
      Description: Takes turns at hosts
      MemorySize: 320
      Timeout: 240
      RecursiveLoop: Allow
      Environment:
        Variables:
          STOCKTAKE_MAX_RATE: !Ref MaxRate
          STOCKTAKE_MAX_CONCURRENCY: !Ref MaxConcurrency
          STOCKTAKE_BROWSER: !If [CarriesChromium, /opt/chromium/chromium.zst, !Ref Browser]
          STOCKTAKE_PROXIES: !Ref Proxies
          STOCKTAKE_MODEL_URL: !Ref ModelUrl
          STOCKTAKE_MODEL: !Ref Model
          STOCKTAKE_MODEL_KEY: !Ref ModelKey
      Policies:
        - !Ref UseTable
        - !Ref SpareAccounts
        - !Ref ReadBlobs
        - !Ref UseVault
        - Statement:
            - Effect: Allow
              Action:
                - sqs:ReceiveMessage
                - sqs:DeleteMessage
                - sqs:GetQueueAttributes
                - sqs:ChangeMessageVisibility
              Resource: !GetAtt HarvestQueue.Arn
            - Effect: Allow
              Action: sqs:SendMessage
              Resource:
                - !GetAtt HarvestQueue.Arn
                - !GetAtt RenderQueue.Arn
                - !GetAtt PublishQueue.Arn
                - !GetAtt DeliverQueue.Arn
                - !GetAtt HarvestDeadQueue.Arn
            - Effect: Allow
              Action: [s3:PutObject, s3:AbortMultipartUpload, s3:DeleteObject]
              Resource:
                - !Sub ${Bucket.Arn}/crawls/*
                - !Sub ${Bucket.Arn}/shops/*/browser
                - !Sub ${Bucket.Arn}/shops/*/revisits

  HarvestTrigger:
    Type: AWS::Lambda::EventSourceMapping
    Properties:
      FunctionName: !Ref HarvestFunction
      EventSourceArn: !GetAtt HarvestQueue.Arn
      FunctionResponseTypes: [ReportBatchItemFailures]
      BatchSize: 10
      MaximumBatchingWindowInSeconds: 3
      ScalingConfig: { MaximumConcurrency: !Ref HarvestConcurrency }

  # Render

  RenderQueue:
    Type: AWS::SQS::Queue
    Properties:
      QueueName: !Sub ${AWS::StackName}-render
      VisibilityTimeout: 1440
      RedrivePolicy: { deadLetterTargetArn: !GetAtt RenderDeadQueue.Arn, maxReceiveCount: 5 }

  RenderDeadQueue:
    Type: AWS::SQS::Queue
    Properties:
      QueueName: !Sub ${AWS::StackName}-render-dead
      VisibilityTimeout: 360
      MessageRetentionPeriod: 1209600

  RenderFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: lambda-render } }
    Properties:
      Description: Takes turns at hosts in a browser
      Layers: !If [CarriesChromium, [!Ref ChromiumLayer], []]
      MemorySize: !If [CarriesChromium, 2048, 512]
      EphemeralStorage: { Size: 2048 }
      Timeout: 240
      RecursiveLoop: Allow
      Environment:
        Variables:
          STOCKTAKE_MAX_RATE: !Ref MaxRate
          STOCKTAKE_MAX_CONCURRENCY: !Ref MaxConcurrency
          STOCKTAKE_BROWSER: !If [CarriesChromium, /opt/chromium/chromium.zst, !Ref Browser]
          STOCKTAKE_PROXIES: !Ref Proxies
          STOCKTAKE_MODEL_URL: !Ref ModelUrl
          STOCKTAKE_MODEL: !Ref Model
          STOCKTAKE_MODEL_KEY: !Ref ModelKey
      Policies:
        - !Ref UseTable
        - !Ref SpareAccounts
        - !Ref ReadBlobs
        - !Ref UseVault
        - Statement:
            - Effect: Allow
              Action:
                - sqs:ReceiveMessage
                - sqs:DeleteMessage
                - sqs:GetQueueAttributes
                - sqs:ChangeMessageVisibility
              Resource: !GetAtt RenderQueue.Arn
            - Effect: Allow
              Action: sqs:SendMessage
              Resource:
                - !GetAtt HarvestQueue.Arn
                - !GetAtt RenderQueue.Arn
                - !GetAtt PublishQueue.Arn
                - !GetAtt DeliverQueue.Arn
                - !GetAtt RenderDeadQueue.Arn
            - Effect: Allow
              Action: [s3:PutObject, s3:AbortMultipartUpload, s3:DeleteObject]
              Resource:
                - !Sub ${Bucket.Arn}/crawls/*
                - !Sub ${Bucket.Arn}/shops/*/browser
                - !Sub ${Bucket.Arn}/shops/*/revisits

  RenderTrigger:
    Type: AWS::Lambda::EventSourceMapping
    Properties:
      FunctionName: !Ref RenderFunction
      EventSourceArn: !GetAtt RenderQueue.Arn
      FunctionResponseTypes: [ReportBatchItemFailures]
      BatchSize: 2
      ScalingConfig: { MaximumConcurrency: !Ref StageConcurrency }

  # Publish

  PublishQueue:
    Type: AWS::SQS::Queue
    Properties:
      QueueName: !Sub ${AWS::StackName}-publish
      VisibilityTimeout: 5400
      RedrivePolicy: { deadLetterTargetArn: !GetAtt PublishDeadQueue.Arn, maxReceiveCount: 5 }

  PublishDeadQueue:
    Type: AWS::SQS::Queue
    Properties:
      QueueName: !Sub ${AWS::StackName}-publish-dead
      VisibilityTimeout: 360
      MessageRetentionPeriod: 1209600

  PublishFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: lambda-publish } }
    Properties:
      Description: Merges a crawl into the catalog and writes the feeds
      MemorySize: 1769
      Timeout: 900
      RecursiveLoop: Allow
      EphemeralStorage: { Size: 10240 }
      Policies:
        - !Ref UseTable
        - !Ref SpareAccounts
        - !Ref ReadBlobs
        - Statement:
            - Effect: Allow
              Action:
                - sqs:ReceiveMessage
                - sqs:DeleteMessage
                - sqs:GetQueueAttributes
                - sqs:ChangeMessageVisibility
              Resource: !GetAtt PublishQueue.Arn
            - Effect: Allow
              Action: sqs:SendMessage
              Resource:
                - !GetAtt PublishQueue.Arn
                - !GetAtt DeliverQueue.Arn
                - !GetAtt PublishDeadQueue.Arn
            - Effect: Allow
              Action: [s3:PutObject, s3:AbortMultipartUpload, s3:DeleteObject]
              Resource: [!Sub "${Bucket.Arn}/crawls/*", !Sub "${Bucket.Arn}/shops/*"]

  PublishTrigger:
    Type: AWS::Lambda::EventSourceMapping
    Properties:
      FunctionName: !Ref PublishFunction
      EventSourceArn: !GetAtt PublishQueue.Arn
      FunctionResponseTypes: [ReportBatchItemFailures]
      BatchSize: 1
      ScalingConfig: { MaximumConcurrency: !Ref StageConcurrency }

  # Deliver

  DeliverQueue:
    Type: AWS::SQS::Queue
    Properties:
      QueueName: !Sub ${AWS::StackName}-deliver
      VisibilityTimeout: 1440
      RedrivePolicy: { deadLetterTargetArn: !GetAtt DeliverDeadQueue.Arn, maxReceiveCount: 5 }

  DeliverDeadQueue:
    Type: AWS::SQS::Queue
    Properties:
      QueueName: !Sub ${AWS::StackName}-deliver-dead
      VisibilityTimeout: 360
      MessageRetentionPeriod: 1209600

  DeliverFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: lambda-deliver } }
    Properties:
      Description: Pushes changes to idealo and calls webhooks
      MemorySize: 512
      Timeout: 240
      RecursiveLoop: Allow
      Policies:
        - !Ref UseTable
        - !Ref SpareAccounts
        - !Ref ReadBlobs
        - !Ref UseVault
        - Statement:
            - Effect: Allow
              Action:
                - sqs:ReceiveMessage
                - sqs:DeleteMessage
                - sqs:GetQueueAttributes
                - sqs:ChangeMessageVisibility
              Resource: !GetAtt DeliverQueue.Arn
            - Effect: Allow
              Action: sqs:SendMessage
              Resource: [!GetAtt DeliverQueue.Arn, !GetAtt DeliverDeadQueue.Arn]
            - Effect: Allow
              Action: [s3:PutObject, s3:AbortMultipartUpload, s3:DeleteObject]
              Resource: !Sub "${Bucket.Arn}/shops/*"

  DeliverTrigger:
    Type: AWS::Lambda::EventSourceMapping
    Properties:
      FunctionName: !Ref DeliverFunction
      EventSourceArn: !GetAtt DeliverQueue.Arn
      FunctionResponseTypes: [ReportBatchItemFailures]
      BatchSize: 5
      ScalingConfig: { MaximumConcurrency: !Ref StageConcurrency }

  # Dead letters

  DeadLetterFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: lambda-dead-letter } }
    Properties:
      Description: Stores failed messages for replay and ends their crawls
      MemorySize: 128
      Timeout: 60
      RecursiveLoop: Allow
      Policies:
        - !Ref UseTable
        - !Ref SpareAccounts
        - Statement:
            - Effect: Allow
              Action: [sqs:ReceiveMessage, sqs:DeleteMessage, sqs:GetQueueAttributes]
              Resource:
                - !GetAtt DiscoverDeadQueue.Arn
                - !GetAtt HarvestDeadQueue.Arn
                - !GetAtt RenderDeadQueue.Arn
                - !GetAtt PublishDeadQueue.Arn
                - !GetAtt DeliverDeadQueue.Arn
            - Effect: Allow
              Action: sqs:SendMessage
              Resource: !GetAtt DeliverQueue.Arn

  DiscoverDeadTrigger:
    Type: AWS::Lambda::EventSourceMapping
    Properties:
      FunctionName: !Ref DeadLetterFunction
      EventSourceArn: !GetAtt DiscoverDeadQueue.Arn
      FunctionResponseTypes: [ReportBatchItemFailures]
      BatchSize: 10
      ScalingConfig: { MaximumConcurrency: 2 }

  HarvestDeadTrigger:
    Type: AWS::Lambda::EventSourceMapping
    Properties:
      FunctionName: !Ref DeadLetterFunction
      EventSourceArn: !GetAtt HarvestDeadQueue.Arn
      FunctionResponseTypes: [ReportBatchItemFailures]
      BatchSize: 10
      ScalingConfig: { MaximumConcurrency: 2 }

  RenderDeadTrigger:
    Type: AWS::Lambda::EventSourceMapping
    Properties:
      FunctionName: !Ref DeadLetterFunction
      EventSourceArn: !GetAtt RenderDeadQueue.Arn
      FunctionResponseTypes: [ReportBatchItemFailures]
      BatchSize: 10
      ScalingConfig: { MaximumConcurrency: 2 }

  PublishDeadTrigger:
    Type: AWS::Lambda::EventSourceMapping
    Properties:
      FunctionName: !Ref DeadLetterFunction
      EventSourceArn: !GetAtt PublishDeadQueue.Arn
      FunctionResponseTypes: [ReportBatchItemFailures]
      BatchSize: 10
      ScalingConfig: { MaximumConcurrency: 2 }

  DeliverDeadTrigger:
    Type: AWS::Lambda::EventSourceMapping
    Properties:
      FunctionName: !Ref DeadLetterFunction
      EventSourceArn: !GetAtt DeliverDeadQueue.Arn
      FunctionResponseTypes: [ReportBatchItemFailures]
      BatchSize: 10
      ScalingConfig: { MaximumConcurrency: 2 }

  # Alarms. docs/operations.md says what to do about each.

  Alarms:
    Type: AWS::SNS::Topic

  AlarmSubscription:
    Type: AWS::SNS::Subscription
    Condition: HasAlarmEmail
    Properties: { TopicArn: !Ref Alarms, Protocol: email, Endpoint: !Ref AlarmEmail }

  DeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}-dead-letters
      AlarmDescription: A job failed five times and was stored for replay.
      AlarmActions: [!Ref Alarms]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      Namespace: Stocktake
      MetricName: DeadLetters
      Dimensions: [{ Name: Stack, Value: !Ref "AWS::StackName" }, { Name: Stage, Value: dead-letter }]
      Statistic: Sum
      Period: 300

  # A dead letter that cannot be stored is taken again as soon as it shows, every six minutes. It is
  # thus nearly always in flight, where the alarms on its queue's depth do not see it.
  DeadLettersStuckAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}-dead-letters-stuck
      AlarmDescription: The dead-letter function has not come to rest for half an hour.
      AlarmActions: [!Ref Alarms]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      EvaluationPeriods: 3
      TreatMissingData: notBreaching
      Namespace: AWS/Lambda
      MetricName: Invocations
      Dimensions: [{ Name: FunctionName, Value: !Ref DeadLetterFunction }]
      Statistic: Sum
      Period: 600

  DiscoverAgeAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}-discover-queue-age
      AlarmDescription: A job has been queued for an hour.
      AlarmActions: [!Ref Alarms]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 3600
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      Namespace: AWS/SQS
      MetricName: ApproximateAgeOfOldestMessage
      Dimensions: [{ Name: QueueName, Value: !GetAtt DiscoverQueue.QueueName }]
      Statistic: Maximum
      Period: 300

  DiscoverDeadAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}-discover-dead-depth
      AlarmDescription: Dead letters lie in their queue and are not being stored.
      AlarmActions: [!Ref Alarms]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{ Name: QueueName, Value: !GetAtt DiscoverDeadQueue.QueueName }]
      Statistic: Maximum
      Period: 300

  HarvestAgeAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}-harvest-queue-age
      AlarmDescription: A job has been queued for an hour.
      AlarmActions: [!Ref Alarms]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 3600
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      Namespace: AWS/SQS
      MetricName: ApproximateAgeOfOldestMessage
      Dimensions: [{ Name: QueueName, Value: !GetAtt HarvestQueue.QueueName }]
      Statistic: Maximum
      Period: 300

  HarvestDeadAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}-harvest-dead-depth
      AlarmDescription: Dead letters lie in their queue and are not being stored.
      AlarmActions: [!Ref Alarms]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{ Name: QueueName, Value: !GetAtt HarvestDeadQueue.QueueName }]
      Statistic: Maximum
      Period: 300

  RenderAgeAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}-render-queue-age
      AlarmDescription: A job has been queued for an hour.
      AlarmActions: [!Ref Alarms]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 3600
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      Namespace: AWS/SQS
      MetricName: ApproximateAgeOfOldestMessage
      Dimensions: [{ Name: QueueName, Value: !GetAtt RenderQueue.QueueName }]
      Statistic: Maximum
      Period: 300

  RenderDeadAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}-render-dead-depth
      AlarmDescription: Dead letters lie in their queue and are not being stored.
      AlarmActions: [!Ref Alarms]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{ Name: QueueName, Value: !GetAtt RenderDeadQueue.QueueName }]
      Statistic: Maximum
      Period: 300

  PublishAgeAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}-publish-queue-age
      AlarmDescription: A job has been queued for an hour.
      AlarmActions: [!Ref Alarms]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 3600
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      Namespace: AWS/SQS
      MetricName: ApproximateAgeOfOldestMessage
      Dimensions: [{ Name: QueueName, Value: !GetAtt PublishQueue.QueueName }]
      Statistic: Maximum
      Period: 300

  PublishDeadAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}-publish-dead-depth
      AlarmDescription: Dead letters lie in their queue and are not being stored.
      AlarmActions: [!Ref Alarms]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{ Name: QueueName, Value: !GetAtt PublishDeadQueue.QueueName }]
      Statistic: Maximum
      Period: 300

  DeliverAgeAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}-deliver-queue-age
      AlarmDescription: A job has been queued for an hour.
      AlarmActions: [!Ref Alarms]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 3600
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      Namespace: AWS/SQS
      MetricName: ApproximateAgeOfOldestMessage
      Dimensions: [{ Name: QueueName, Value: !GetAtt DeliverQueue.QueueName }]
      Statistic: Maximum
      Period: 300

  DeliverDeadAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}-deliver-dead-depth
      AlarmDescription: Dead letters lie in their queue and are not being stored.
      AlarmActions: [!Ref Alarms]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{ Name: QueueName, Value: !GetAtt DeliverDeadQueue.QueueName }]
      Statistic: Maximum
      Period: 300

  ScheduleAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}-schedule-errors
      AlarmDescription: The schedule function has been failing for a quarter of an hour.
      AlarmActions: [!Ref Alarms]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      EvaluationPeriods: 3
      TreatMissingData: notBreaching
      Namespace: AWS/Lambda
      MetricName: Errors
      Dimensions: [{ Name: FunctionName, Value: !Ref ScheduleFunction }]
      Statistic: Sum
      Period: 300

  ApiAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}-api-errors
      AlarmDescription: The API answers with server errors.
      AlarmActions: [!Ref Alarms]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 5
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      Namespace: AWS/ApiGateway
      MetricName: 5xx
      Dimensions: [{ Name: ApiId, Value: !Ref Api }]
      Statistic: Sum
      Period: 300

Outputs:
  Url:
    Description: The address of the API and the console.
    Value: !If [HasPublicUrl, !Ref PublicUrl, !GetAtt Api.ApiEndpoint]
  TableName:
    Description: The table, which outlives the stack.
    Value: !Ref Table
  BucketName:
    Description: The bucket, which outlives the stack.
    Value: !Ref Bucket
  AlarmTopic:
    Description: The SNS topic that alarms are sent to.
    Value: !Ref Alarms
