using Rumbo.Common;

namespace Rumbo.Tests.Formats;

/// <summary>Tests which file is read as which table, and what is said of the others.</summary>
public sealed class TableChoiceTests
{
    private const string Orders = "id,x,y,demand\nd,0,0,0\na,1,0,2\nb,0,1,3\n";
    private const string Matrix = ",d,a,b\nd,0,7,2\na,3,0,4\nb,5,6,0\n";

    [Theory]
    [InlineData("Fahrzeiten.csv", Matrix, false, false)]
    [InlineData("matriz_km.csv", Matrix, true, false)]
    [InlineData("export.csv", Matrix, true, true)]
    [InlineData("export.csv", "origem,destino,tempo\nd,a,7\nd,b,2\na,b,4\n", false, false)]
    [InlineData("reply.json", """{"code":"Ok","distances":[[0,7000,1],[1,0,1],[1,1,0]]}""", true, false)]
    public void Roads_are_found_by_their_contents(string name, string roads, bool areDistances, bool warns)
    {
        InMemoryFiles files = new InMemoryFiles(Family.Tours)
            .WithFile("monday.csv", "id,x,y\nd,0,0\na,1,0\nb,0,1\n")
            .WithFile(name, roads);

        Travel travel = files.ReadProblem<ToursProblem>().Travel;

        Assert.Contains(7, (areDistances ? travel.Distances : travel.Durations)[0].Values);
        Assert.Equal(warns, files.Warnings != "");
    }

    [Theory]
    [InlineData("km.csv", Matrix)]
    [InlineData("distances.csv", Matrix)]
    [InlineData("export.csv", "from,to,km\nd,a,7\nd,b,2\na,b,4\n")]
    public void Roads_alone_are_a_whole_problem(string name, string roads)
    {
        ToursProblem problem = new InMemoryFiles(Family.Tours).WithFile(name, roads).ReadProblem<ToursProblem>();

        Assert.Equal("d", problem.Depot.Id);
        Assert.Equal(["a", "b"], problem.Stops.Select(stop => stop.Id));
        Assert.Equal([0, 7, 2], problem.Travel.Distances[0].Values);
    }

    [Fact]
    public void A_square_matrix_alone_gives_both_sites_and_points()
    {
        SitingProblem problem = new InMemoryFiles(Family.Siting, "--open 1")
            .WithFile("a.csv", Matrix)
            .ReadProblem<SitingProblem>();

        Assert.Equal((3, 3, 3), (problem.Sites.Count, problem.Points.Count, problem.Travel.Distances.Count));
    }

    [Theory]
    [InlineData("windows.csv", "id,from,to\na,8:00,9:00\n", "", true)]
    [InlineData("extra.csv", "setting,value\nmax stops,4\n", "", true)]
    [InlineData("vehicles.csv", "id,capacity\nv,4\n", "", true)]
    [InlineData("allowed.csv", ",d,a,b\nd,0,1,1\na,1,0,0\nb,1,0,0\n", "", true)]
    [InlineData("km.csv", Matrix, "--table distances=", false)]
    [InlineData("contacts.csv", "name,phone\nAna,5551234\n", "", false)]
    [InlineData("README.txt", "Stops, with demand, for Monday.\nWe leave at 8:00.\n", "", false)]
    [InlineData("result.csv", "tour,order,stop,x,y,tour_distance\n1,1,a,1,0,3\n", "", false)]
    [InlineData("result.json", """{"solution":{}}""", "", false)]
    public void An_unused_table_gets_a_warning_only_if_it_could_hold_a_rule(
        string name,
        string text,
        string flags,
        bool warns
    )
    {
        InMemoryFiles files = new InMemoryFiles(Family.Tours, flags)
            .WithFile("stops.csv", "id,x,y\nd,0,0\na,1,0\nb,0,1\n")
            .WithFile(name, text);

        ToursProblem problem = files.ReadProblem<ToursProblem>();

        Assert.Null(problem.Travel);
        Assert.Equal(warns, files.Warnings.Contains($"Not used: the table {name}"));
    }

    [Fact]
    public async Task Plans_that_were_saved_in_the_folder_are_ignored_and_can_be_saved_again()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        try
        {
            await File.WriteAllTextAsync(
                Path.Combine(folder.FullName, "monday.csv"),
                "id,x,y\nd,0,0\na,1,0\nb,0,1\n",
                TestContext.Current.CancellationToken
            );
            string[] names = ["out.csv", "out.json", "out.geojson"];
            string[] outputs = [.. names.SelectMany(name => new[] { "--output", Path.Combine(folder.FullName, name) })];
            string[] arguments = ["solve", "tours", folder.FullName, "--iterations", "10", "--json", .. outputs];
            using var cli = new CliRunner();

            await cli.RunAsync(arguments);
            CliRunner.Result result = await cli.RunAsync(arguments);

            Assert.Empty(ToursSolveResponse.Parser.ParseJson(result.Output).Summary.Warnings);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    [Theory]
    [InlineData("depot.csv", "id,x,y\nyard,5,5\n", "", "yard", 3)]
    [InlineData("Almacén.csv", "x,y\n5,5\n", "", "depot", 3)]
    [InlineData("depot.csv", "id,x,y\nb,0,1\n", "", "b", 2)]
    [InlineData("depot.csv", "id,x,y\nyard,0,0\n", "", "d", 2)]
    [InlineData("depots.csv", "id,x,y\nnorth,5,5\nsouth,6,6\n", "--depot south", "south", 3)]
    [InlineData("depot.csv", "id,x,y\nyard,5,5\n", "--depot a", "a", 2)]
    public void The_depot_may_have_its_own_table(
        string name,
        string text,
        string flags,
        string depotId,
        int customerCount
    )
    {
        BalancedProblem problem = CreateBalanced(name, text, flags).ReadProblem<BalancedProblem>();

        Assert.Equal(depotId, problem.Depot.Id);
        Assert.Equal(customerCount, problem.Customers.Count);
    }

    [Fact]
    public void A_separate_depot_has_its_window_and_its_roads()
    {
        BalancedProblem problem = new InMemoryFiles(Family.Balanced)
            .WithFile("Kunden_Mai.csv", "id,demand\nb,1\na,1\n")
            .WithFile("Lager.csv", "id,start,end\nd,7:00,15:00\n")
            .WithFile("Entfernungen.csv", Matrix)
            .ReadProblem<BalancedProblem>();

        Assert.Equal(15, problem.Depot.Window.End);
        Assert.Equal([0, 2, 7], problem.Travel.Distances[problem.Depot.Location.Index].Values);
    }

    [Fact]
    public void A_lone_table_called_depots_is_the_stops()
    {
        ToursProblem problem = new InMemoryFiles(Family.Tours)
            .WithFile("depots.csv", Orders)
            .ReadProblem<ToursProblem>();

        Assert.Equal(2, problem.Stops.Count);
    }

    [Theory]
    [InlineData("fleet.csv", "vehicle,plate,capacity\nv1,1234,8\nv2,5678,8\n", "", 8, 2, false)]
    [InlineData("Fahrzeuge.csv", "Typ;Anzahl;Kapazität\nSprinter;4;8\nLKW;0;20\n", "", 8, 4, false)]
    [InlineData("resources.csv", "truck,capacity,max_height\nv1,8,3.2\n", "", 8, 1, true)]
    [InlineData("vehicles.csv", "id,capacity\nv1,8\nv2,9\n", "--capacity 5 --max-vehicles 7", 5, 7, false)]
    public void A_fleet_gives_the_capacity_and_the_count(
        string name,
        string text,
        string flags,
        double capacity,
        int count,
        bool warns
    )
    {
        InMemoryFiles files = CreateBalanced(name, text, flags);

        BalancedProblem problem = files.ReadProblem<BalancedProblem>();

        Assert.Equal((capacity, count), (problem.Capacity, problem.MaxVehicles));
        Assert.Equal(warns, files.Warnings != "");
    }

    [Fact]
    public void Several_depots_need_a_flag_in_a_family_that_has_only_one()
    {
        InMemoryFiles files = new InMemoryFiles(Family.Tours)
            .WithFile("orders.csv", Orders)
            .WithFile("depots.csv", "id,x,y\nnorth,5,5\nsouth,6,6\n");

        Assert.Contains("choose with --depot ID", files.ReadErrors());
    }

    [Theory]
    [InlineData("points.csv")]
    [InlineData("sites.csv")]
    public void One_list_is_both_sites_and_points_whatever_its_name(string name)
    {
        SitingProblem problem = new InMemoryFiles(Family.Siting, "--open 1")
            .WithFile(name, Orders)
            .ReadProblem<SitingProblem>();

        Assert.Equal((3, 3), (problem.Sites.Count, problem.Points.Count));
    }

    [Fact]
    public void Points_do_not_stand_in_for_sites_that_a_matrix_lists()
    {
        InMemoryFiles files = new InMemoryFiles(Family.Siting, "--open 1")
            .WithFile("points.csv", "id\n0\n1\n2\n")
            .WithFile("distances.csv", ",0,1\n0,1,2\n1,3,4\n2,5,6\n");

        Assert.Contains("--table sites=FILE", files.ReadErrors());
    }

    [Fact]
    public void A_column_that_only_one_table_has_identifies_it()
    {
        SitingProblem problem = new InMemoryFiles(Family.Siting, "--open 1")
            .WithFile("a.csv", "id,x,y,population\np,0,0,5\nq,1,1,6\n")
            .WithFile("b.csv", "id,x,y\ns,0,1\n")
            .ReadProblem<SitingProblem>();

        Assert.Equal((1, 2), (problem.Sites.Count, problem.Points.Count));
    }

    private static InMemoryFiles CreateBalanced(string name, string text, string flags) =>
        new InMemoryFiles(Family.Balanced, flags).WithFile("orders.csv", Orders).WithFile(name, text);
}
