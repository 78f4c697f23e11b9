using System.Diagnostics;

namespace Rumbo.Tests.Packages;

/// <summary>Runs the Python example, in a copy of its folder and of the proto files.</summary>
[Trait(Traits.Needs, Traits.Tools)]
public sealed class PythonExampleTests
{
    private const string ExampleFolder = "examples/clients/python";
    private const string ApiKey = "a-secret";

    [Fact]
    public async Task The_example_generates_its_code_streams_a_plan_and_reads_an_error_with_many_fields()
    {
        string python = ExternalTool.Find("python-with-grpc");
        using var cli = new CliRunner();
        CopyFiles(ExampleFolder, cli.Folder);
        CopyFiles("protos/rumbo/v1", cli.Folder);
        await using TestHost service = await TestHost.StartServiceAsync();
        await using TestHost gateway = await TestHost.StartGatewayAsync(service, $"Rumbo:ApiKeys:test={ApiKey}");
        string invalidProblem = cli.Save("invalid.json", CreateProblemWithRepeatedIds());

        CliRunner.Result generated = await RunAsync("generate.py");
        CliRunner.Result solved = await RunAsync("solve.py");
        CliRunner.Result refused = await RunAsync("solve.py", invalidProblem);

        Assert.Equal((0, ""), (generated.Status, generated.Error));
        Assert.Matches("So far: .*\nSTATUS_OPTIMAL: 24\n(.* > .*\n){2}$", solved.Output);
        Assert.Equal(1, refused.Status);
        Assert.Matches(
            @"INVALID_ARGUMENT: .*\n(  problem\.stops.*配送.*\n){10,}  The request has \d+ more errors\.\n",
            refused.Error
        );

        async Task<CliRunner.Result> RunAsync(string script, params string[] arguments)
        {
            var startInfo = new ProcessStartInfo(python, [$"{ExampleFolder}/{script}", .. arguments])
            {
                WorkingDirectory = cli.Folder,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
                Environment =
                {
                    ["RUMBO_GRPC"] = gateway.Listeners.Grpc.Authority,
                    ["RUMBO_API_KEY"] = ApiKey,
                    ["PYTHONUTF8"] = "1",
                },
            };
            using Process process = Process.Start(startInfo)!;
            Task<string> output = process.StandardOutput.ReadToEndAsync();
            Task<string> error = process.StandardError.ReadToEndAsync();
            await process.WaitForExitAsync();
            return new CliRunner.Result(process.ExitCode, await output, await error);
        }
    }

    /// <summary>The errors of this problem quote an id whose characters take nine bytes each in a trailer.</summary>
    private static ToursProblem CreateProblemWithRepeatedIds()
    {
        ToursProblem problem = ToursProblems.Scattered(300, 2);
        foreach (Stop stop in problem.Stops)
        {
            stop.Id = string.Concat(Enumerable.Repeat("配送", 30));
        }

        return problem;
    }

    private static void CopyFiles(string relativeFolder, string targetRoot)
    {
        string target = Directory.CreateDirectory(Path.Combine(targetRoot, relativeFolder)).FullName;
        foreach (string file in Directory.GetFiles(RepositoryFiles.PathOf(relativeFolder)))
        {
            File.Copy(file, Path.Combine(target, Path.GetFileName(file)));
        }
    }
}
