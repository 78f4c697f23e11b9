using System.Text;
using Rumbo.Tests.Formats;

namespace Rumbo.Tests.Fuzzing;

/// <summary>Valid input files in every format that Rumbo reads, for the fuzzer to corrupt.</summary>
internal static class SampleFiles
{
    private const string StopsWithCoordinates = "id;Latitud;lng\nd;25;-100\na;25,1;-100\nb;25,2;-100,05\n";
    private const string Nodes = "NODE_COORD_SECTION\n1 0 0\n2 3.5 4\n3 1e1 8\n4 7 1\n";

    /// <summary>
    /// Each sample is named by its family and its format, and creates the files of one problem by name.
    /// </summary>
    public static Dictionary<string, Func<Dictionary<string, byte[]>>> All { get; } =
        new(ListExamples())
        {
            ["mip mps"] = () => ReadFiles(RepositoryFiles.PathOf("examples/bakery.mps")),
            ["mip fixed"] = FromTexts(
                "a.mps",
                "NAME          A\nROWS\n N  COST\n G  LOW ROW\n E  EVEN\nCOLUMNS\n"
                    + "    X ONE     COST               1.5   LOW ROW            1\n"
                    + "    Y         EVEN                 2\nRHS\n    RHS       LOW ROW              4\n"
                    + "RANGES\n    R         EVEN                -3\n"
                    + "BOUNDS\n MI B         Y\n UI B         X ONE                9\nENDATA\n"
            ),
            ["mip lp"] = FromTexts(
                "a.lp",
                "\\ A remark\nMaximize\n gain: 3 x + 2.5e0 y[1] - z + 4\nSubject To\n oven: x + 2y[1] <= 8\n"
                    + " -2 <= x - z <= 5\nBounds\n -inf <= z <= 4\n y[1] free\nGenerals\n x\nBinary\n z\nEnd\n"
            ),
            ["mip json"] = FromTexts("a.json", $"{MipModels.Furniture}"),
            ["siting workbook"] = () => new() { ["a.xlsx"] = WorkbookTests.CreateExampleWorkbook("siting") },
            ["balanced merged workbook"] = () =>
                new() { ["a.xlsx"] = WorkbookLayoutTests.CreateWorkbookWithMergedHeader() },
            ["tours gzip"] = () => new() { ["stops.csv.gz"] = GzipTests.Pack(StopsWithCoordinates) },
            ["tours tsplib"] = FromTexts(
                "a.tsp",
                $"TYPE: TSP\nDIMENSION: 4\nSALESMEN: 2\nEDGE_WEIGHT_TYPE: GEO\n{Nodes}DEPOT_SECTION\n2\n-1\nEOF\n"
            ),
            ["tours explicit"] = FromTexts(
                "a.tsp",
                "DIMENSION : 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\n"
                    + "EDGE_WEIGHT_SECTION\n1 2 3\n4 5\n6\n"
            ),
            ["tours list"] = FromTexts(
                "stops.csv",
                StopsWithCoordinates,
                "distances.csv",
                "from,to,km,minutes\nb,a,6,1\nd,a,1,2\nd,b,2,3\na,d,3,4\n"
            ),
            ["tours square"] = FromTexts(
                "stops.csv",
                "id\nd\na\nb\n",
                "distances.csv",
                ",b,d,a\nd,2,0,1\nb,-,5,6\na,4,3,\n"
            ),
            ["tours matrix alone"] = FromTexts("km.csv", ",d,a,b\nd,0,0,0\na,3,0,0\nb,5,NA,0\n"),
            ["tours bare matrix"] = FromTexts(
                "stops.csv",
                "id\nd\na\nb\n",
                "time_matrix.csv",
                "0,1,2\n3,0,-0.001\n5,6,0\n"
            ),
            ["balanced depot and fleet"] = FromTexts(
                "orders.csv",
                "id,zone,demand\na,7.0,1\nb,7.0,2\nc,8.0,1\n",
                "depot.csv",
                "id,zone\nd,6\n",
                "fleet.csv",
                "type,count,capacity\nvan,2,3\n",
                "roads.csv",
                ",6,7,8,9\n6,0,1,2,3\n7,1,0,2,3\n8,2,2,0,3\n9,3,3,3,0\n"
            ),
            ["balanced fleet json"] = () => ReadFiles(RepositoryFiles.PathOf("examples/fleet.json")),
            ["balanced fleet tables"] = () =>
                ReadFiles(Directory.GetFiles(RepositoryFiles.PathOf("examples/tables/fleet"))),
            ["balanced shipments"] = FromTexts(
                "shipments.csv",
                "id,from_x,from_y,to_x,to_y,pickup_window,kg\ns,1,2,3,4,8:00-9:00,5\nt,2,2,0,4,,7\n",
                "depots.csv",
                "id,x,y\nd,0,0\ne,5,5\n"
            ),
            ["tours osrm"] = FromTexts(
                "stops.csv",
                StopsWithCoordinates,
                "osrm.json",
                """
                {"code":"Ok","distances":[[0,1,2],[3,0,null],[5,6,0]],"durations":[[0,1,2],[3,0,null],[5,6,0]],
                 "sources":[{"location":[-100,25],"distance":3},{"location":[-100,25.1]},
                            {"location":[-100.05,25.2]}]}
                """
            ),
            ["balanced geojson"] = FromTexts(
                "a.geojson",
                """
                {"type":"FeatureCollection","features":[
                {"type":"Feature","id":1,"geometry":{"type":"Point","coordinates":[-100.3,25.7]},
                 "properties":{"name":"d","demand":null}},
                {"type":"Feature","id":2,"geometry":{"type":"Point","coordinates":[-100,25,5]},
                 "properties":{"name":"a","window":"8:00-9:30"}}]}
                """
            ),
            ["tours shapes"] = FromTexts(
                "a.geojson",
                """
                {"crs":{"type":"name","properties":{"name":"EPSG:3857"}},"features":[
                {"id":"w1","properties":{"@id":"w1"},
                 "geometry":{"type":"MultiPolygon","coordinates":[[[[900,500],[940,500],[900,530],[900,500]]]]}},
                {"id":"w2","properties":{"@id":"w2"},
                 "geometry":{"type":"LineString","coordinates":[[2000,700],[2050,720]]}}]}
                """
            ),
            ["balanced solomon"] = FromTexts(
                "a.txt",
                "TOWN\n\nVEHICLE\nNUMBER CAPACITY\n 3 20\n\nCUSTOMER\nCUST NO. X Y\n"
                    + " 0 0 0 0 0 99 0\n 1 1 1 5 10 20 2\n 2 0 3 6 0 50 2\n"
            ),
            ["balanced named"] = FromTexts(
                "a.vrp",
                "DIMENSION : 3\nVEHICLES_MAX_DISTANCE : 900000\nEDGE_WEIGHT_TYPE : GEOM\n"
                    + "NODE_COORD_SECTION\n1 50.8 4.3 OLD TOWN\n2 51.2 4.4 PORT\n3 51 3.7 9000\nEOF\n"
            ),
            ["balanced li and lim"] = FromTexts(
                "a.txt",
                "2 20 1\n0 0 0 0 0 99 0 0 0\n1 1 1 5 0 50 2 0 2\n2 0 3 -5 10 60 2 1 0\n"
            ),
            ["balanced vrplib fleet"] = FromTexts(
                "a.vrp",
                $"TYPE: MDVRPTW\nDIMENSION: 4\nVEHICLES: 2\nVEHICLES_MAX_DURATION: 90\n"
                    + $"EDGE_WEIGHT_TYPE: EUC_2D\n{Nodes}"
                    + "CAPACITY_SECTION\n1 5\n2 9\nPRIZE_SECTION\n1 0\n2 0\n3 7\n4 0\n"
                    + "VEHICLES_DEPOT_SECTION\n1 1\n2 2\n"
                    + "VEHICLES_RELOAD_DEPOT_SECTION\n1 1 2\n2\nVEHICLES_ALLOWED_CLIENTS_SECTION\n1 3\n2 3 4\n"
                    + "DEPOT_SECTION\n1\n2\nEOF\n"
            ),
            ["balanced vrplib"] = FromTexts(
                "a.vrp",
                $"TYPE : VRPTW\nDIMENSION : 4\nVEHICLES : 3\nCAPACITY : 20\nSERVICE_TIME : 2\n"
                    + $"EDGE_WEIGHT_TYPE : EUC_2D\n{Nodes}"
                    + "DEMAND_SECTION\n1 0\n2 6\n3 5\n4 1\n"
                    + "TIME_WINDOW_SECTION\n1 0 99\n2 10 20\n3 0 50\n4 0 60\nDEPOT_SECTION\n1\n-1\n"
            ),
            ["balanced vroom"] = () => ReadFiles(RepositoryFiles.PathOf("examples/vroom/day.json")),
            ["covering chao"] = FromTexts("a.txt", "n 4\nm 2\ntmax 12.5\n0 0 0\n3\t4\t7\n3.0e1 40 9\n6 8 0\n"),
        };

    private static Dictionary<string, Func<Dictionary<string, byte[]>>> ListExamples()
    {
        Dictionary<string, Func<Dictionary<string, byte[]>>> samples = [];
        foreach (string family in Examples.TableFlags.Keys)
        {
            string tables = RepositoryFiles.PathOf($"examples/tables/{family}");
            samples[$"{family} json"] = () => ReadFiles(Examples.PathOf(family));
            samples[$"{family} tables"] = () =>
                ReadFiles(Directory.Exists(tables) ? Directory.GetFiles(tables) : [$"{tables}.csv"]);
        }

        return samples;
    }

    /// <summary>The arguments are pairs of a file name and the file's text.</summary>
    private static Func<Dictionary<string, byte[]>> FromTexts(params string[] namesAndTexts) =>
        () => namesAndTexts.Chunk(2).ToDictionary(pair => pair[0], pair => Encoding.UTF8.GetBytes(pair[1]));

    private static Dictionary<string, byte[]> ReadFiles(params string[] paths) =>
        paths.Order().ToDictionary(path => Path.GetFileName(path), File.ReadAllBytes);
}
