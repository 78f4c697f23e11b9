using System.IO.Compression;
using System.Net;
using System.Text;
using Grpc.Core;
using Grpc.Net.Client;
using Rumbo.Hosting;

namespace Rumbo.Tests.Gateway;

public sealed class CompressionTests : GatewayTestBase
{
    private const string SolveRoute = "/v1/tours:solve";
    private const string SmallLimit = "Rumbo:Limits:MessageBytes=10000";

    /// <summary>A request of 320 kB as protobuf, which is far smaller once it is compressed.</summary>
    private static ToursSolveRequest RepetitiveRequest =>
        ToursProblems.Matrix(1, 200, (from, to) => from == to ? 0 : 1).ToRequest(iterations: 1);

    private static Metadata GrpcGzip => new() { { "grpc-internal-encoding-request", "gzip" } };

    [Fact]
    public async Task A_json_request_and_its_answer_can_both_be_gzipped()
    {
        Gateway.Http.DefaultRequestHeaders.Add("Accept-Encoding", "br, gzip");

        using HttpResponseMessage response = await Gateway.Http.PostAsync(SolveRoute, Compress(RepetitiveRequest));

        using StreamReader body = await OpenCompressedAsync(response);
        Assert.Equal(200, ToursSolveResponse.Parser.ParseJson(await body.ReadToEndAsync()).Summary.Objective);
    }

    [Fact]
    public async Task A_gzipped_json_stream_delivers_each_line_before_it_ends()
    {
        // The watch sends so little that a compressor which is not flushed would hold it back for ever.
        Gateway.Http.DefaultRequestHeaders.Add("Accept-Encoding", "gzip");
        using var timeout = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        using HttpResponseMessage watch = await Gateway.Http.GetAsync(
            "/v1/watch",
            HttpCompletionOption.ResponseHeadersRead,
            timeout.Token
        );
        using StreamReader events = await OpenCompressedAsync(watch);

        await Gateway.Tours.SolveAsync(TinyRequest);

        string? line;
        do
        {
            line = await events.ReadLineAsync(timeout.Token);
            Assert.NotNull(line);
        } while (!line.Contains("\"ended\""));
    }

    [Fact]
    public async Task The_size_limit_applies_to_the_unpacked_json()
    {
        await using TestHost gateway = await TestHost.StartGatewayAsync(Service, SmallLimit);
        using ByteArrayContent content = Compress(RepetitiveRequest);
        Assert.InRange(content.Headers.ContentLength!.Value, 1, 9999);

        using HttpResponseMessage response = await gateway.Http.PostAsync(SolveRoute, content);

        Assert.Equal(HttpStatusCode.BadRequest, response.StatusCode);
        Assert.Contains("once unpacked", await response.Content.ReadAsStringAsync());
    }

    [Fact]
    public async Task The_memory_budget_applies_to_the_unpacked_json()
    {
        await using TestHost gateway = await TestHost.StartGatewayAsync(Service, $"{RequestMemory.Setting}=1");
        using var lease = new MemoryLease(gateway.Get<MemoryBudget>(), "", isJob: false);
        await lease.ReserveAsync(long.MaxValue, InProcess.UnlimitedCall);
        gateway.Http.DefaultRequestHeaders.Add("grpc-timeout", "10m");

        using HttpResponseMessage response = await gateway.Http.PostAsync(SolveRoute, Compress(RepetitiveRequest));

        Assert.Equal(HttpStatusCode.TooManyRequests, response.StatusCode);
    }

    [Theory]
    [InlineData("gzip", HttpStatusCode.BadRequest, "not valid gzip")]
    [InlineData("br", HttpStatusCode.BadRequest, "must be gzip or absent")]
    [InlineData("identity", HttpStatusCode.OK, "\"objective\": 10")]
    [InlineData("UTF-8", HttpStatusCode.OK, "\"objective\": 10")]
    public async Task A_plain_body_is_refused_only_if_its_header_names_a_compression(
        string encoding,
        HttpStatusCode expectedStatus,
        string expectedText
    )
    {
        using var content = new StringContent(TinyRequest.ToString()) { Headers = { ContentEncoding = { encoding } } };

        using HttpResponseMessage response = await Gateway.Http.PostAsync(SolveRoute, content);

        Assert.Equal(expectedStatus, response.StatusCode);
        Assert.Contains(expectedText, await response.Content.ReadAsStringAsync());
    }

    [Theory]
    [InlineData(true, "gzip")]
    [InlineData(false, null)]
    public async Task A_grpc_stream_is_live_and_is_gzipped_if_its_request_was(bool isGzipped, string? expectedEncoding)
    {
        using var recorder = new EncodingRecorder();
        using var channel = GrpcChannel.ForAddress(Gateway.Listeners.Grpc, new() { HttpHandler = recorder });

        using var call = new ToursService.ToursServiceClient(channel).StreamSolve(
            EndlessRequest,
            isGzipped ? GrpcGzip : []
        );

        Assert.True(await call.ResponseStream.ReadAllAsync().AnyAsync(message => message.Progress.Solution != null));
        Assert.Equal(expectedEncoding, recorder.Encoding);
    }

    [Fact]
    public async Task The_size_limit_applies_to_the_unpacked_grpc_message()
    {
        await using TestHost gateway = await TestHost.StartGatewayAsync(Service, SmallLimit);

        RpcException error = await Assert.ThrowsAsync<RpcException>(() =>
            gateway.Tours.SolveAsync(RepetitiveRequest, GrpcGzip).ResponseAsync
        );

        Assert.Equal(StatusCode.ResourceExhausted, error.StatusCode);
        Assert.Contains("Rumbo:Limits:MessageBytes", error.Status.Detail);
    }

    private static ByteArrayContent Compress(ToursSolveRequest request)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(Encoding.UTF8.GetBytes(request.ToString()));
        }

        return new ByteArrayContent(packed.ToArray()) { Headers = { ContentEncoding = { "gzip" } } };
    }

    private static async Task<StreamReader> OpenCompressedAsync(HttpResponseMessage response)
    {
        Assert.Equal(["gzip"], response.Content.Headers.ContentEncoding);
        return new StreamReader(new GZipStream(await response.Content.ReadAsStreamAsync(), CompressionMode.Decompress));
    }

    /// <summary>Records the header that names the compression of a gRPC response, which the client hides.</summary>
    private sealed class EncodingRecorder() : DelegatingHandler(new SocketsHttpHandler())
    {
        public string? Encoding { get; private set; }

        protected override async Task<HttpResponseMessage> SendAsync(
            HttpRequestMessage request,
            CancellationToken cancellationToken
        )
        {
            HttpResponseMessage response = await base.SendAsync(request, cancellationToken);
            Encoding = response.Headers.TryGetValues("grpc-encoding", out var values) ? values.Single() : null;
            return response;
        }
    }
}
