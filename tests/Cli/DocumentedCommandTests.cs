using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Rumbo.Tests.Cli;

public sealed partial class DocumentedCommandTests
{
    [Fact]
    public async Task The_readmes_command_prints_the_total_that_it_shows()
    {
        string readme = await File.ReadAllTextAsync(Checkout.File("README.md"));
        using var rumbo = new Executable("rumbo", Commands().Match(readme).Groups[1].Value.Split(' '));
        (int status, string output) = await rumbo.FinishAsync();
        Assert.Equal(0, status);
        Assert.Contains(readme.Split('\n').Single(line => line.StartsWith("Total distance", StringComparison.Ordinal)), output);
    }

    [Fact]
    public async Task The_commands_of_the_manual_succeed_in_turn()
    {
        using var shell = new Shell();
        string Placed(string word) =>
            word.StartsWith("examples/", StringComparison.Ordinal) ? Checkout.File(word)
            : word.EndsWith(".json", StringComparison.Ordinal) ? Path.Combine(shell.Folder, word) : word;
        MatchCollection commands = Commands().Matches(await File.ReadAllTextAsync(Checkout.File("docs/command-line.md")));
        Assert.NotEmpty(commands);
        foreach (Match command in commands)
        {
            Shell.Outcome outcome = await shell.RunAsync([.. command.Groups[1].Value.Split(' ').Select(Placed)]);
            Assert.Equal((0, ""), (outcome.Status, outcome.Error));
        }
    }

    [Theory]
    [InlineData("tours", "tours")]
    [InlineData("covering", "covering")]
    [InlineData("balanced", "balanced")]
    [InlineData("distribution", "distribution")]
    [InlineData("siting", "siting")]
    [InlineData("mip", "exact")]
    public async Task A_familys_page_shows_the_real_solution_of_its_problem(string family, string name)
    {
        string page = await File.ReadAllTextAsync(Checkout.File($"docs/{name}.md"));
        string[] blocks = [.. page.Split("```json").Skip(1).Select(rest => rest.Split("```")[0])];
        using var shell = new Shell { Input = blocks[0] };
        JsonNode? solution = JsonNode.Parse((await shell.RunAsync("solve", family, "-", "--json")).Output)!["solution"];
        Assert.True(JsonNode.DeepEquals(JsonNode.Parse(blocks[1]), solution), $"It is {solution?.ToJsonString()}");
    }

    [GeneratedRegex("^(?:rumbo|dotnet run --project cli --) (.+)$", RegexOptions.Multiline)]
    private static partial Regex Commands();
}
