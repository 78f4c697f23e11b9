using Google.Protobuf;
using Google.Protobuf.Reflection;
using Rumbo.Common;
using Rumbo.Formats.Input;
using Rumbo.Formats.Json;
using Rumbo.Formats.Output;
using Rumbo.Formats.Pictures;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats;

/// <summary>
/// The base class for families whose problems can be read from tables, and whose plans can be saved as tables, maps
/// and pictures. It detects whether a file is a table, JSON or a benchmark file, and calls the matching reader.
/// </summary>
/// <param name="family">The problem family.</param>
/// <param name="question">The question that the family answers, for the help.</param>
/// <param name="benchmarkFormats">The names of the family's benchmark formats, each after a comma.</param>
internal abstract class TableFormat<TProblem, TSolution>(Family family, string question, string benchmarkFormats = "")
    : FamilyFormat(family, question, $"JSON, CSV, .xlsx, GeoJSON{benchmarkFormats} or a folder of tables")
    where TProblem : class, IMessage
    where TSolution : class, IMessage
{
    private const string ProfilesField = "profiles";

    // A text file with no telling extension is a table if one of its first rows has this many known headers.
    private const int MinHeaderCount = 2;

    public sealed override OutputFormat[] OutputFormats =>
        [OutputFormat.Json, OutputFormat.Csv, OutputFormat.GeoJson, OutputFormat.Svg];

    /// <summary>The tables that make up a problem, with the main table first.</summary>
    protected abstract Schema[] ProblemSchemas { get; }

    /// <summary>The columns that are read from a plan's table.</summary>
    protected abstract Schema PlanSchema { get; }

    public sealed override IMessage ReadProblem(IReadOnlyList<InputFile> files, ReadContext context)
    {
        TProblem? problem = null;
        if (files is [InputFile file] && !IsTable(file, ProblemSchemas, context))
        {
            problem = ReadJsonOrBenchmark(file, context);
        }

        problem ??= ReadTableFiles(files, context);

        if (context.GetValue(SharedFlags.Speed) is double speed)
        {
            TravelFields.GetOrAdd(problem).Speed = speed;
        }

        ApplyFlags(problem, context);
        RoadFlags.Apply(problem, context);
        return problem;
    }

    public sealed override IMessage ReadPlan(InputFile file, IMessage problem, ReadContext context)
    {
        ReadContext planContext = context.WithoutFlags();
        if (!IsTable(file, [PlanSchema], planContext))
        {
            IMessage? solution = file.Read(utf8 => ParsePlan(utf8.Span, (TProblem)problem, planContext.Limits));
            if (solution is not null)
            {
                return solution;
            }
        }

        Sheet sheet = FindPlanSheet(file, planContext.Limits);
        Table table = sheet.OpenTable(PlanSchema, new ColumnOverrides([], []), planContext);
        TSolution plan = ReadPlanTable(table, (TProblem)problem);
        planContext.Errors.ThrowIfAny();
        return plan;
    }

    public sealed override string? CheckOutputFormat(IMessage problem, OutputFormat format)
    {
        if (format != OutputFormat.GeoJson)
        {
            return null;
        }

        IEnumerable<Location?> locations = GetLocations((TProblem)problem);
        if (locations.Any(location => location.IsGeographic()))
        {
            return null;
        }

        if (locations.Any(location => location.IsPlanar()))
        {
            return "The GeoJSON has x and y. A map program will read them as degrees unless you set their system.";
        }

        throw ValidationErrors.CreateException("", "GeoJSON needs coordinates, and this problem's places have none");
    }

    public sealed override IMessage TrimForDrawing(IMessage problem)
    {
        // Places without coordinates are laid out from the distance matrix, so it has to stay.
        if (!GetLocations((TProblem)problem).Any(location => location.HasCoordinates()))
        {
            return problem;
        }

        IMessage copy = Family.ProblemType.CreateMessage();
        foreach (FieldDescriptor field in Family.ProblemType.Fields.InDeclarationOrder())
        {
            bool isSet = !field.HasPresence || field.Accessor.HasValue(problem);
            if (isSet && field.Name is not (MessageFields.Travel or ProfilesField))
            {
                copy.WithField(field.Name, field.Accessor.GetValue(problem));
            }
        }

        // Only the matrices are large. A map needs to know about the roads and the detour.
        foreach ((string profile, Travel travel) in TravelFields.ListByProfile(problem))
        {
            if (travel.Roads is null && !travel.HasDetour)
            {
                continue;
            }

            var trimmed = new Travel { Roads = travel.Roads, Detour = travel.GetDetour() };
            if (profile == "")
            {
                copy.WithField(MessageFields.Travel, trimmed);
            }
            else
            {
                ((BalancedProblem)copy).Profiles[profile] = trimmed;
            }
        }

        return copy;
    }

    public sealed override string? DescribeTravel(IMessage problem) =>
        TravelNote.Create(problem, GetLocations((TProblem)problem));

    public sealed override async Task<PlanResult> AddRoadLinesAsync(
        PlanResult result,
        Func<RoadRouteRequest, Task<RoadRouteResponse>> getRoute
    )
    {
        var lines = new RoadLines(result.Problem);
        if (lines.HasRoads)
        {
            int? planIndex = SelectPlan(result).PlanIndex;
            await lines.FetchAsync(
                ToFeatures((TProblem)result.Problem, (TSolution)result.Solution, planIndex),
                getRoute
            );
        }

        return result with
        {
            RoadLines = lines,
        };
    }

    public sealed override void WritePlan(PlanResult result, OutputFormat format, Stream output)
    {
        var problem = (TProblem)result.Problem;
        var solution = (TSolution)result.Solution;
        if (format == OutputFormat.Csv)
        {
            CsvWriter.Write(ToRows(problem, solution, result.PlanIndex), output);
            return;
        }

        // A table can hold a whole front, but a map or a picture shows one plan.
        PlanResult shown = SelectPlan(result);
        RoadLines lines = result.RoadLines ?? new RoadLines(problem);
        if (format == OutputFormat.GeoJson)
        {
            GeoJsonWriter.Write(ToFeatures(problem, solution, shown.PlanIndex), lines, output);
            return;
        }

        Canvas canvas = Draw(problem, solution, shown.PlanIndex, lines);
        if (lines.HasRoads)
        {
            canvas.Footnotes.Add(RoadLines.Credit);
        }

        canvas.Save(output, shown.Summary);
    }

    /// <summary>Applies <c>--rounding</c>, if it was given, and returns the same problem.</summary>
    protected static TProblem ApplyRounding(TProblem problem, ReadContext context)
    {
        if (context.GetValue(SharedFlags.Rounding) is Rounding rounding)
        {
            TravelFields.GetOrAdd(problem).Rounding = rounding;
        }

        return problem;
    }

    /// <summary>
    /// Chooses the plan to show, for a family whose solution has several. The result keeps its summary only if the
    /// summary is true of that plan.
    /// </summary>
    protected virtual PlanResult SelectPlan(PlanResult result) => result;

    protected abstract TProblem ReadProblemTables(TableSet tables);

    /// <summary>Reads a benchmark file and applies <c>--rounding</c>. Returns null if the family has none.</summary>
    protected virtual TProblem? ReadBenchmarkProblem(string text, ReadContext context) => null;

    /// <summary>Reads the JSON of another solver. Returns null if the text is not in such a format.</summary>
    protected virtual TProblem? ReadOtherJson(ReadOnlySpan<byte> utf8, ReadContext context) => null;

    /// <summary>Applies the <see cref="FamilyFormat.ProblemFlags"/>, other than speed, rounding and roads.</summary>
    protected abstract void ApplyFlags(TProblem problem, ReadContext context);

    protected abstract TSolution ReadPlanTable(Table table, TProblem problem);

    /// <summary>Reads a plan in a benchmark's solution format. Returns null if the family has none.</summary>
    protected virtual TSolution? ReadBenchmarkPlan(string text, TProblem problem) => null;

    /// <summary>Returns the location of every place in the problem.</summary>
    protected abstract IEnumerable<Location?> GetLocations(TProblem problem);

    /// <summary>Returns a plan as the rows of a CSV file, with the header first.</summary>
    protected abstract IEnumerable<object?[]> ToRows(TProblem problem, TSolution solution, int? planIndex);

    /// <summary>Returns a plan as the features of a GeoJSON file.</summary>
    protected abstract IEnumerable<Feature> ToFeatures(TProblem problem, TSolution solution, int? planIndex);

    protected abstract Canvas Draw(TProblem problem, TSolution solution, int? planIndex, RoadLines lines);

    private bool IsTable(InputFile file, Schema[] schemas, ReadContext context)
    {
        if (file.Extension is ".csv" or ".tsv" or ".geojson" || Sheet.IsWorkbook(file))
        {
            return true;
        }

        // Standard input has no extension, so the content has to decide.
        var overrides = new ColumnOverrides(context.GetTexts(SharedFlags.Column), schemas);
        Func<string, bool> isHeader = overrides.CreateHeaderTest(schemas[0]);
        return file.Read(utf8 =>
            TextEncoding.LooksLikeJson(utf8.Span)
                ? IsGeoJson(utf8.Span)
                : CsvFile.DetectSeparator(utf8.Span, isHeader).HeaderCount >= MinHeaderCount
        );
    }

    private bool IsGeoJson(ReadOnlySpan<byte> utf8)
    {
        // The scan stops at the first field of a problem, so that a large problem is not parsed twice.
        bool IsProblemField(string name) => Family.ProblemType.FindFieldByName(name) is not null;

        return UntypedJson.ReadTopLevelNames(utf8, stopAfter: IsProblemField).Overlaps(["features", "geometry"]);
    }

    private TProblem ReadTableFiles(IReadOnlyList<InputFile> files, ReadContext context)
    {
        // A clock time in a flag, such as --max-duration 8:00, puts the whole problem in hours.
        Flag? clockFlag = ProblemFlags.FirstOrDefault(flag =>
            context.GetTexts(flag).Any(text => ClockTime.ParseHours(text) is not null)
        );
        if (clockFlag is not null)
        {
            context.Units.UseHours($"the time in {clockFlag.Name}");
        }

        var tables = new TableSet(files, ProblemSchemas, context);
        TProblem problem = ApplyRounding(ReadProblemTables(tables), context);
        tables.Finish();
        return problem;
    }

    /// <summary>Returns null if the file is not JSON and the family has no benchmark format.</summary>
    private TProblem? ReadJsonOrBenchmark(InputFile file, ReadContext context)
    {
        TProblem? problem = file.Read(utf8 => ParseProblem(utf8.Span, context));
        if (problem is null)
        {
            return null;
        }

        Flag? tableFlag = TableFlags.FirstOrDefault(flag => context.GetTexts(flag).Count > 0);
        if (tableFlag is not null)
        {
            throw ValidationErrors.CreateException(
                tableFlag.Name,
                $"is for tables, and {MessageText.Quote(file.Name)} is not a table"
            );
        }

        return problem;
    }

    private TProblem? ParseProblem(ReadOnlySpan<byte> utf8, ReadContext context)
    {
        if (TextEncoding.IsBlank(utf8))
        {
            throw ValidationErrors.CreateException("", $"is empty; it should be a problem in {Formats}");
        }

        if (!TextEncoding.LooksLikeJson(utf8))
        {
            return ReadBenchmarkProblem(TextEncoding.Decode(utf8), context);
        }

        IMessage problem = ReadOtherJson(utf8, context)
            ?? MessageReader.Read(utf8, Family.ProblemType, MessageFields.Problem, context.Limits);
        return ApplyRounding((TProblem)problem, context);
    }

    private IMessage? ParsePlan(ReadOnlySpan<byte> utf8, TProblem problem, Limits limits)
    {
        // The JSON reader has the clearest message for an empty file.
        if (TextEncoding.LooksLikeJson(utf8) || TextEncoding.IsBlank(utf8))
        {
            return PlanReader.Read(utf8, Family, limits);
        }

        return ReadBenchmarkPlan(TextEncoding.Decode(utf8), problem);
    }

    private Sheet FindPlanSheet(InputFile file, Limits limits)
    {
        Sheet[] sheets = [.. Sheet.ListSheets(file, limits).Where(sheet => sheet.IsVisible)];
        Sheet? planSheet =
            sheets.Length == 1 ? sheets[0] : Array.Find(sheets, sheet => sheet.Titles.Any(PlanSchema.HasName));
        if (planSheet is null)
        {
            throw ValidationErrors.CreateException(file.Name, "must have only one sheet, or a sheet called plan");
        }

        if (planSheet.IsJson)
        {
            throw ValidationErrors.CreateException(file.Name, "is a map; a plan must be JSON, CSV or .xlsx");
        }

        return planSheet;
    }
}
