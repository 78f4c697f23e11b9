using Rumbo.Common;
using Rumbo.Formats.Input;
using Rumbo.Formats.Roads;

namespace Rumbo.Formats.Tables;

/// <summary>
/// Decides which file or sheet is which of a family's tables. The evidence, from the strongest, is <c>--table</c>, a
/// sheet's exact name, a word in its name, and its headers. Roads with other names are matched later, by
/// <see cref="RoadFinder"/>, because that needs the ids of the places.
/// </summary>
internal sealed class SheetMatcher
{
    private static readonly string FlagName = SharedFlags.Table.Name;

    private readonly Schema[] schemas;
    private readonly ReadContext context;
    private readonly Dictionary<Schema, Sheet> sheetsBySchema = [];
    private readonly HashSet<Schema> flaggedSchemas = [];
    private readonly Dictionary<Sheet, SheetProfile> profiles = [];
    private readonly List<Sheet> unmatchedSheets;
    private readonly Func<string, bool>[] headerTests;

    public SheetMatcher(
        IReadOnlyList<InputFile> files,
        Schema[] schemas,
        ColumnOverrides overrides,
        ReadContext context
    )
    {
        this.schemas = schemas;
        this.context = context;
        headerTests = Array.ConvertAll(schemas, overrides.CreateHeaderTest);

        Sheet[] allSheets = [.. files.SelectMany(file => Sheet.ListSheets(file, context.Limits))];
        foreach (string flagText in context.GetTexts(SharedFlags.Table))
        {
            MatchByFlag(flagText, allSheets);
        }

        unmatchedSheets = [.. allSheets.Where(sheet => !IsMatched(sheet))];
        foreach (
            Schema schema in schemas.Where(schema => IsFree(schema) && !IsExtra(schema) && schema.Recognises is null)
        )
        {
            MatchByName(schema);
        }

        MatchOnlySheet();
        foreach (Schema schema in schemas.Where(schema => IsFree(schema) && IsExtra(schema)))
        {
            MatchByName(schema);
        }

        MatchRecognised();
        MatchByTitleWords();
        MatchUniquePairs(FindCandidates(), HasTypicalHeader, "columns");
        MatchMainTable();
    }

    public IReadOnlyList<Schema> Schemas => schemas;

    /// <summary>The sheets that are no table so far, with the hidden ones.</summary>
    public IReadOnlyList<Sheet> UnmatchedSheets => unmatchedSheets;

    /// <summary>The sheets that are no table so far, without the hidden ones.</summary>
    public Sheet[] VisibleSheets => [.. unmatchedSheets.Where(sheet => sheet.IsVisible)];

    private Schema[] FreeSchemas =>
        [.. schemas.Where(schema => IsFree(schema) && !RoadReader.IsRoadSchema(schema) && schema.Recognises is null)];

    public Sheet? FindSheet(Schema schema) => sheetsBySchema.GetValueOrDefault(schema);

    /// <summary>Whether the user chose a sheet for a table, or chose that it has none.</summary>
    public bool IsFlagged(Schema schema) => flaggedSchemas.Contains(schema);

    public bool IsFree(Schema schema) => !sheetsBySchema.ContainsKey(schema) && !IsFlagged(schema);

    public bool IsHeader(string text) => headerTests.Any(test => test(text));

    public SheetProfile GetProfile(Sheet sheet)
    {
        if (!profiles.TryGetValue(sheet, out SheetProfile? profile))
        {
            profile = new SheetProfile(sheet, IsHeader, context.Limits);
            profiles.Add(sheet, profile);
        }

        return profile;
    }

    /// <summary>Returns the unmatched sheets that could be a list of things other than roads.</summary>
    public SheetProfile[] FindLists() =>
        [
            .. VisibleSheets
                .Select(GetProfile)
                .Where(profile => profile.Kind == SheetKind.Table && (profile.HasCoordinates || !profile.HasRoadTitle)),
        ];

    public void Assign(Schema schema, Sheet sheet)
    {
        unmatchedSheets.Remove(sheet);
        sheetsBySchema[schema] = sheet;
    }

    public void Unassign(Schema schema) => sheetsBySchema.Remove(schema);

    /// <summary>Creates the error for two sheets with an equal claim to be a table.</summary>
    public static InvalidInputException CreateTieError(Sheet first, Sheet second, Schema schema) =>
        ValidationErrors.CreateException(
            first.Name,
            $"and {second.Name} could both be the {schema.Name}; choose with {FlagName} {schema.Name}=FILE"
        );

    /// <summary>
    /// Whether a table is one that a problem can do without and whose name may mislead. A lone file called depots is
    /// the list of places to visit.
    /// </summary>
    private static bool IsExtra(Schema schema) => schema.Name is DepotTable.Name or "vehicles";

    /// <summary>Whether a sheet has what a table needs, if only a part of its name suggests that table.</summary>
    private static bool CanBe(SheetProfile profile, Schema schema, SheetProfile[] lists)
    {
        if (schema.Name == DepotTable.Name)
        {
            return profile.HasCoordinates || profile.Sheet.Titles.Any(TableWords.Depots.Contains);
        }

        if (!schema.Fields.Contains(CommonFields.X))
        {
            return schema.Fields.Any(field => field.IsNumeric && profile.Has(field));
        }

        bool needsCoordinates = schema.Fields.Contains(RoadKeys.MatrixId) && lists.Any(list => list.HasCoordinates);
        return profile.HasCoordinates || !needsCoordinates;
    }

    // A flag may reach the same file by a different path, so only the file's name is compared.
    private bool IsMatched(Sheet sheet) =>
        sheetsBySchema.Values.Any(matched =>
            matched.TabName == sheet.TabName && Path.GetFileName(matched.File.Name) == Path.GetFileName(sheet.File.Name)
        );

    private Schema? FindSchemaByTitle(Sheet sheet) =>
        sheet
            .Titles.Select(title => Array.Find(schemas, schema => schema.HasName(title)))
            .FirstOrDefault(schema => schema is not null);

    private void MatchByName(Schema schema)
    {
        List<Sheet> matches = unmatchedSheets.FindAll(sheet => FindSchemaByTitle(sheet) == schema);
        if (matches.Count > 1)
        {
            throw CreateTieError(matches[0], matches[1], schema);
        }

        if (matches.Count == 1)
        {
            Assign(schema, matches[0]);
        }
    }

    /// <summary>The only sheet besides the roads is the main table, whatever it is called.</summary>
    private void MatchOnlySheet()
    {
        if (
            !IsFree(schemas[0])
            || VisibleSheets is not [Sheet sheet]
            || !sheetsBySchema.Keys.All(RoadReader.IsRoadSchema)
        )
        {
            return;
        }

        // Beside roads, which can supply the places, it may also be just the depot.
        bool isDepot =
            sheetsBySchema.Count > 0
            && FindSchemaByTitle(sheet)?.Name == DepotTable.Name
            && GetProfile(sheet).Grid?.RowCount == 2;
        if (!isDepot)
        {
            Assign(schemas[0], sheet);
        }
    }

    /// <summary>Matches the tables that have a test of their own.</summary>
    private void MatchRecognised()
    {
        foreach (Schema schema in schemas.Where(schema => IsFree(schema) && schema.Recognises is not null))
        {
            Sheet[] matches = Array.FindAll(VisibleSheets, sheet => schema.Recognises!(GetProfile(sheet)));
            if (matches.Length > 1)
            {
                throw CreateTieError(matches[0], matches[1], schema);
            }

            if (matches.Length == 1)
            {
                Assign(schema, matches[0]);
            }
        }
    }

    private void MatchByTitleWords()
    {
        SheetProfile[] lists = FindCandidates();
        MatchUniquePairs(
            lists,
            (profile, schema) =>
                profile.Sheet.Titles.Any(title => TableWords.SuggestsTable(title, schema))
                && CanBe(profile, schema, lists),
            "name"
        );
    }

    // In a family without roads, a sheet with the shape of a list of roads may be the lanes.
    private SheetProfile[] FindCandidates() =>
        schemas.Any(RoadReader.IsRoadSchema)
            ? FindLists()
            :
            [
                .. VisibleSheets
                    .Select(GetProfile)
                    .Where(profile => profile.Kind is SheetKind.Table or SheetKind.Roads),
            ];

    /// <summary>Whether a sheet has a usual header of a numeric field that none of the other tables has.</summary>
    private bool HasTypicalHeader(SheetProfile profile, Schema schema)
    {
        bool isVehicles = TableWords.Vehicles.Contains(schema.Name);
        bool suitsVehicles = !profile.HasCoordinates && profile.HeaderHas(TableWords.Vehicles);
        bool lacksCoordinates = schema.Fields.Contains(RoadKeys.MatrixId) && !CanBe(profile, schema, FindLists());
        if ((isVehicles && !suitsVehicles) || lacksCoordinates)
        {
            return false;
        }

        IEnumerable<Field> otherFields = schemas
            .Where(other => other != schema && other.Recognises is null)
            .SelectMany(other => other.Fields);
        return schema
            .Fields.Except(otherFields)
            .Except(CommonFields.Coordinates)
            .Any(field =>
                field is { IsNumeric: true, IsMap: false } && profile.Headers.Any(header => field.FindRank(header) == 0)
            );
    }

    /// <summary>Assigns each sheet that suits just one free table, which no other sheet suits.</summary>
    private void MatchUniquePairs(SheetProfile[] lists, Func<SheetProfile, Schema, bool> suits, string evidence)
    {
        Schema[] freeSchemas = FreeSchemas;
        foreach (Schema schema in freeSchemas)
        {
            SheetProfile[] matches = Array.FindAll(lists, profile => suits(profile, schema));
            if (matches is not [SheetProfile match] || freeSchemas.Count(other => suits(match, other)) > 1)
            {
                continue;
            }

            Assign(schema, match.Sheet);
            context.AddNote($"{match.Sheet.Name} is read as the {schema.Name}, because of its {evidence}.");
        }
    }

    /// <summary>Gives a missing main table the only list that is left, or else the only one with coordinates.</summary>
    private void MatchMainTable()
    {
        if (!IsFree(schemas[0]))
        {
            return;
        }

        SheetProfile[] lists = Array.FindAll(FindLists(), list =>
            list.HasCoordinates || !list.TitleHas(TableWords.Vehicles)
        );
        SheetProfile[] candidates = lists.Length == 1 ? lists : Array.FindAll(lists, list => list.HasCoordinates);
        if (candidates is [SheetProfile only])
        {
            Assign(schemas[0], only.Sheet);
        }
    }

    private void MatchByFlag(string flagText, Sheet[] allSheets)
    {
        if (flagText.Split('=', 2) is not [string tableName, string source])
        {
            throw ValidationErrors.CreateException(FlagName, $"must be TABLE=FILE, not {MessageText.Quote(flagText)}");
        }

        Schema schema = Schema.FindByName(schemas, tableName, FlagName);
        if (!flaggedSchemas.Add(schema))
        {
            throw ValidationErrors.CreateException(FlagName, $"names the {schema.Name} twice");
        }

        // With nothing after the equals sign, the table is not read.
        if (source == "")
        {
            return;
        }

        Sheet[] candidates = FindSheetsBySource(source, allSheets);
        if (candidates.Length > 1)
        {
            // In a workbook, use the sheet that has the table's name, or the only visible one.
            bool hasOneVisible = candidates.Count(sheet => sheet.IsVisible) == 1;
            candidates = Array.FindAll(candidates, sheet =>
                sheet.Titles.Any(schema.HasName) || (hasOneVisible && sheet.IsVisible)
            );
        }

        if (candidates.Length != 1)
        {
            throw ValidationErrors.CreateException(
                FlagName,
                $"{MessageText.Quote(source)} is neither a sheet nor a file with one table"
            );
        }

        sheetsBySchema.Add(schema, candidates[0]);
    }

    /// <summary>Finds the sheets of the file at a path, or else the supplied files and sheets with that name.</summary>
    private Sheet[] FindSheetsBySource(string source, Sheet[] allSheets)
    {
        if (context.OpenFile(source) is { } file)
        {
            return Sheet.ListSheets(file, context.Limits);
        }

        bool IsSource(string name) => name.Equals(source, StringComparison.OrdinalIgnoreCase);

        return Array.FindAll(allSheets, sheet =>
            sheet.Titles.Any(IsSource) || IsSource(Path.GetFileName(sheet.File.Name))
        );
    }
}
