using System.Net;
using System.Text.Json.Nodes;
using Google.Rpc;
using Grpc.Core;
using Grpc.Net.Client;
using Grpc.Net.Client.Web;
using Rumbo.Hosting;
using Rumbo.Tests.Gateway.Jobs;

namespace Rumbo.Tests.Gateway;

/// <summary>Tests that an error with many invalid fields reaches every kind of caller.</summary>
public sealed class ErrorSizeTests : GatewayTestBase
{
    private const int ErrorCount = 300;
    private const int CommonTrailerLimitKilobytes = 8;

    /// <summary>A request in which each place has one error.</summary>
    private static ToursSolveRequest InvalidRequest =>
        new() { Problem = ToursProblems.Plane(1, [.. Enumerable.Repeat((double.NaN, 0.0), ErrorCount)]) };

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_client_with_the_common_limit_gets_the_first_fields_and_the_number_of_the_others(bool isWeb)
    {
        using GrpcChannel channel = CreateLimitedChannel(Gateway, isWeb);
        var client = new ToursService.ToursServiceClient(channel);

        using var stream = client.StreamSolve(InvalidRequest);
        Task[] calls = [client.SolveAsync(InvalidRequest).ResponseAsync, stream.ResponseStream.MoveNext()];

        foreach (Task call in calls)
        {
            RpcException error = await Assert.ThrowsAsync<RpcException>(() => call);
            AssertCountsEveryError(error, "problem.stops[0].location.x");
        }
    }

    [Fact]
    public async Task A_refused_job_counts_the_errors_that_its_service_did_not_list()
    {
        using var cli = new CliRunner();
        await using TestHost gateway = await TestHost.StartGatewayAsync(
            Service,
            "Rumbo:Jobs:Store=sqlite",
            $"Rumbo:Data={cli.Folder}"
        );
        using GrpcChannel channel = CreateLimitedChannel(gateway, isWeb: false);

        RpcException error = await Assert.ThrowsAsync<RpcException>(() =>
            new JobsService.JobsServiceClient(channel).SubmitToursAsync(InvalidRequest)
        );

        AssertCountsEveryError(error, "tours.problem.stops[0].location.x");
    }

    [Fact]
    public async Task A_message_that_grows_in_percent_encoding_is_cut_between_two_characters()
    {
        string message = string.Concat(Enumerable.Repeat("🚚 100%", 400));
        await using TestHost service = await JobFixtures.StartStubServiceAsync(() =>
            throw ErrorMapper.CreateBusyError(message)
        );
        using GrpcChannel channel = CreateLimitedChannel(service, isWeb: false);

        using var stream = new ToursService.ToursServiceClient(channel).StreamSolve(TinyRequest);
        RpcException error = await Assert.ThrowsAsync<RpcException>(() => stream.ResponseStream.MoveNext());

        Assert.True(ErrorMapper.IsBusy(error));
        Assert.Matches(@"^(🚚 100%){10}.*\.\.\.$", error.Status.Detail);
        Assert.StartsWith(error.Status.Detail.TrimEnd('.'), message, StringComparison.Ordinal);
        Assert.Equal(error.Status.Detail, error.GetRpcStatus()!.Message);
    }

    [Fact]
    public async Task A_json_caller_gets_the_first_hundred_fields()
    {
        using var content = new StringContent(InvalidRequest.ToString());

        using HttpResponseMessage response = await Gateway.Http.PostAsync("/v1/tours:solve", content);

        JsonNode error = JsonNode.Parse(await response.Content.ReadAsStringAsync())!;
        Assert.Equal(100, error["details"]![0]!["fieldViolations"]!.AsArray().Count);
        Assert.EndsWith($"; and {ErrorCount - 3} more", (string?)error["message"]);
    }

    [Fact]
    public async Task The_command_line_gets_the_first_hundred_fields_at_either_port()
    {
        using var cli = new CliRunner { Input = InvalidRequest.Problem.ToString() };

        foreach (Uri address in new[] { Gateway.Listeners.Grpc, Gateway.Listeners.Http })
        {
            CliRunner.Result result = await cli.RunAsync("solve", "tours", "-", "--server", $"{address}");

            Assert.Equal(100, result.Error.Split('\n').Count(line => line.Contains("location.x")));
        }
    }

    private static void AssertCountsEveryError(RpcException error, string expectedField)
    {
        Assert.Equal(StatusCode.InvalidArgument, error.StatusCode);
        var violations = error.GetRpcStatus()!.GetDetail<BadRequest>().FieldViolations;
        int listedCount = violations.Count - 1;
        Assert.InRange(listedCount, 20, 99);
        Assert.Contains(violations, violation => violation.Field == expectedField);
        Assert.Equal($"The request has {ErrorCount - listedCount} more errors.", violations[^1].Description);
    }

    private static GrpcChannel CreateLimitedChannel(TestHost host, bool isWeb)
    {
        var sockets = new SocketsHttpHandler { MaxResponseHeadersLength = CommonTrailerLimitKilobytes };
        var options = new GrpcChannelOptions
        {
            HttpHandler = isWeb ? new GrpcWebHandler(sockets) : sockets,
            HttpVersion = isWeb ? HttpVersion.Version11 : HttpVersion.Version20,
            DisposeHttpClient = true,
        };
        return GrpcChannel.ForAddress(isWeb ? host.Listeners.Http : host.Listeners.Grpc, options);
    }
}
