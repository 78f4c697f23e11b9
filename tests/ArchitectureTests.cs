using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace Rumbo.Tests;

/// <summary>
/// Checks the layers that <c>docs/architecture.md</c> describes. Projects are named by their assemblies.
/// </summary>
public sealed partial class ArchitectureTests
{
    private static readonly string[] Families = ["Tours", "Covering", "Balanced", "Distribution", "Siting"];
    private static readonly string[] FamilyAssemblies = [.. Families.Select(family => $"Rumbo.{family}")];
    private static readonly string[] SolverLayers = ["Rumbo.Common", "Rumbo.Core", "Rumbo.Runtime"];

    // This lists the projects that each shipped project may use. Every project may also use the generated contract.
    private static readonly Dictionary<string, string[]> AllowedReferences = new(
        FamilyAssemblies.ToDictionary(family => family, _ => SolverLayers)
    )
    {
        ["Rumbo.Contracts"] = [],
        ["Rumbo.Common"] = [],
        ["Rumbo.Core"] = ["Rumbo.Common"],
        ["Rumbo.Hosting"] = ["Rumbo.Common"],
        ["Rumbo.Runtime"] = ["Rumbo.Common", "Rumbo.Core", "Rumbo.Hosting"],
        ["Rumbo.Exact"] = SolverLayers,
        ["Rumbo.Roads"] = ["Rumbo.Common", "Rumbo.Hosting"],
        ["Rumbo.Formats"] = ["Rumbo.Common"],
        ["Rumbo.Gateway"] = ["Rumbo.Common", "Rumbo.Hosting", "Rumbo.Formats"],
        ["rumbo"] =
        [
            .. FamilyAssemblies,
            .. SolverLayers,
            "Rumbo.Hosting",
            "Rumbo.Exact",
            "Rumbo.Roads",
            "Rumbo.Formats",
            "Rumbo.Gateway",
        ],
    };

    private static readonly Dictionary<string, XDocument> ShippedProjects = Directory
        .GetDirectories(RepositoryFiles.Root)
        .Concat(Directory.GetDirectories(RepositoryFiles.PathOf("services")))
        .Where(folder => Path.GetFileName(folder) != "tests")
        .SelectMany(folder => Directory.GetFiles(folder, "*.csproj"))
        .ToDictionary(AssemblyNameOf, XDocument.Load);

    public static TheoryData<string> Projects => [.. AllowedReferences.Keys];

    public static TheoryData<string> FamilyFolders => [.. Families];

    [Fact]
    public void Every_shipped_project_has_a_rule() =>
        Assert.Equal(AllowedReferences.Keys.Order(), ShippedProjects.Keys.Order());

    [Theory]
    [MemberData(nameof(Projects))]
    public void A_project_references_and_uses_only_the_allowed_projects(string project)
    {
        string[] allowed = [.. AllowedReferences[project], "Rumbo.Contracts"];
        IEnumerable<string> declared = ListItems(ShippedProjects[project], "ProjectReference").Select(AssemblyNameOf);
        IEnumerable<string> used = ListUsedAssemblies(project).Where(ShippedProjects.ContainsKey);

        Assert.Empty(declared.Except(allowed));
        Assert.Empty(used.Except(allowed));
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void A_project_shows_its_internals_only_to_projects_that_use_it(string project)
    {
        IEnumerable<string> friends = Assembly
            .Load(project)
            .GetCustomAttributes<InternalsVisibleToAttribute>()
            .Select(attribute => attribute.AssemblyName)
            .Except(["Rumbo.Tests", "Rumbo.Benchmarks"]);

        Assert.All(friends, friend => Assert.Contains(project, ListUsedAssemblies(friend)));
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void Only_the_generated_contract_is_public(string project) =>
        Assert.All(Assembly.Load(project).ExportedTypes, type => Assert.Equal("Rumbo.V1", type.Namespace));

    [Fact]
    public void The_contract_package_has_no_hand_written_code() =>
        Assert.Empty(Directory.GetFiles(RepositoryFiles.PathOf("protos"), "*.cs", SearchOption.AllDirectories));

    [Fact]
    public void Only_the_exact_service_references_OrTools()
    {
        IEnumerable<string> users = ShippedProjects.Keys.Where(project =>
            ListItems(ShippedProjects[project], "PackageReference").Contains("Google.OrTools")
        );

        Assert.Equal(["Rumbo.Exact"], users);
    }

    [Fact]
    public void Core_uses_no_web_library() =>
        Assert.All(ListUsedAssemblies("Rumbo.Core"), name => Assert.DoesNotMatch("AspNetCore|^Grpc", name));

    [Theory]
    [MemberData(nameof(FamilyFolders))]
    public void A_familys_model_and_search_use_neither_the_runtime_nor_the_proofs(string family)
    {
        string[] files =
        [
            .. ListSourceFiles($"services/{family}/Model"),
            .. ListSourceFiles($"services/{family}/Search"),
        ];

        Assert.NotEmpty(files);
        Assert.All(files, file => Assert.DoesNotMatch(OuterLayerPattern(), File.ReadAllText(file)));
    }

    [Theory]
    [MemberData(nameof(FamilyFolders))]
    public void Every_family_has_the_same_layout(string family)
    {
        string[] expected =
        [
            "Program.cs",
            $"{family}Service.cs",
            $"{family}Solver.cs",
            "Model/CheckedProblem.cs",
            "Model/ProblemChecker.cs",
            "Model/Evaluator.cs",
            "Model/Plan.cs",
            "Search/AutoSearch.cs",
            "Published",
            "Exact/Proof.cs",
        ];

        Assert.All(expected, path =>
            Assert.True(Path.Exists(RepositoryFiles.PathOf($"services/{family}/{path}")), path)
        );
    }

    private static string AssemblyNameOf(string projectFile)
    {
        string name = Path.GetFileNameWithoutExtension(projectFile);
        return name == "Rumbo.Cli" ? "rumbo" : name;
    }

    private static IEnumerable<string> ListItems(XDocument project, string itemType) =>
        project.Descendants(itemType).Select(item => item.Attribute("Include")!.Value);

    /// <summary>The compiler records a reference only if the code really uses a type from that assembly.</summary>
    private static IEnumerable<string> ListUsedAssemblies(string project) =>
        Assembly.Load(project).GetReferencedAssemblies().Select(assembly => assembly.Name!);

    private static string[] ListSourceFiles(string folder) =>
        Directory.GetFiles(RepositoryFiles.PathOf(folder), "*.cs", SearchOption.AllDirectories);

    [GeneratedRegex(@"\bRumbo\.(Runtime|Hosting|\w+\.Exact)\b")]
    private static partial Regex OuterLayerPattern();
}
