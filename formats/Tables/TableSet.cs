using Rumbo.Common;
using Rumbo.Formats.Columns;
using Rumbo.Formats.Input;
using Rumbo.Formats.Roads;

namespace Rumbo.Formats.Tables;

/// <summary>Opens the tables of a family on request, from the sheets that <see cref="SheetMatcher"/> chose.</summary>
internal sealed class TableSet
{
    public static readonly Field RoleField = new("role", "kind type layer table tipo", IsNumeric: false);

    private readonly List<Table> openedTables = [];
    private readonly Dictionary<Sheet, Grid> grids = [];

    /// <summary>Matches the sheets to the tables.</summary>
    /// <param name="files">One file, or the files of a folder.</param>
    /// <param name="schemas">The family's tables, with the main table first.</param>
    /// <param name="context">Supplies the flags, and receives errors and notes.</param>
    public TableSet(IReadOnlyList<InputFile> files, Schema[] schemas, ReadContext context)
    {
        Context = context;
        Overrides = new ColumnOverrides(context.GetTexts(SharedFlags.Column), schemas);
        Sheets = new SheetMatcher(files, schemas, Overrides, context);
        if (schemas.Contains(RoadReader.Distances))
        {
            MatchLoneRoads(schemas[0]);
        }
    }

    public ReadContext Context { get; }

    public ColumnOverrides Overrides { get; }

    public SheetMatcher Sheets { get; }

    public Sheet? FindSheet(Schema schema) => Sheets.FindSheet(schema);

    /// <summary>Opens a table, or returns null if the user did not supply it.</summary>
    public Table? OpenOptional(Schema schema) => FindSheet(schema) is { } sheet ? Open(sheet, schema) : null;

    /// <summary>
    /// Opens a table, and throws if the user did not supply it. Roads can stand in for the main table.
    /// </summary>
    public Table OpenRequired(Schema schema)
    {
        if (OpenOptional(schema) is { } table)
        {
            return table;
        }

        Grid ids = ListPlacesOfRoads() ?? throw CreateMissingTableError(schema);
        return new Table(ids, headerRow: 0, schema, Overrides, Context);
    }

    /// <summary>Creates a table without rows, which stands in for one that the problem can do without.</summary>
    public Table CreateEmpty(Schema schema)
    {
        var grid = new Grid(schema.Name, Context.Limits);
        grid.AddCell(schema.Fields[0].Name);
        grid.EndRow(rowNumber: 1);
        return new Table(grid, headerRow: 0, schema, new ColumnOverrides([], []), Context);
    }

    /// <summary>
    /// Opens two tables of places, such as sites and points. One sheet can hold both. A column of roles then says
    /// which table each row belongs to, and without such a column every row belongs to both.
    /// </summary>
    public (Table First, Table Second) OpenPair(Schema firstSchema, Schema secondSchema)
    {
        Sheet? firstSheet = FindSheet(firstSchema);
        Sheet? secondSheet = FindSheet(secondSchema);
        if ((firstSheet is null) == (secondSheet is null))
        {
            return (OpenRequired(firstSchema), OpenRequired(secondSchema));
        }

        Schema missingSchema = firstSheet is null ? firstSchema : secondSchema;
        if (Sheets.FindLists().Any(list => list.HasCoordinates || list.Has(missingSchema.Fields[0])))
        {
            throw CreateMissingTableError(missingSchema);
        }

        Sheet sheet = firstSheet ?? secondSheet!;
        Table first = Open(sheet, firstSchema);
        Table second = Open(sheet, secondSchema);
        if (FindRoleColumn(first, secondSchema) is { } roles)
        {
            SplitByRole(first, second, roles);
        }
        else
        {
            Context.AddNote(
                $"{sheet.Name} is the only table, so its rows are both the {firstSchema.Name} "
                    + $"and the {secondSchema.Name}."
            );
        }

        return (first, second);
    }

    /// <summary>Parses a sheet, unless that has been done.</summary>
    public Grid ReadGrid(Sheet sheet, Func<string, bool> isHeader)
    {
        if (!grids.TryGetValue(sheet, out Grid? grid))
        {
            grid = sheet.ReadGrid(isHeader, Context);
            grids.Add(sheet, grid);
        }

        return grid;
    }

    /// <summary>Adds a table to those whose columns <see cref="Finish"/> describes to the user.</summary>
    public void Register(Table table) => openedTables.Add(table);

    /// <summary>Runs the checks that need every table to have been read, and writes the closing notes.</summary>
    public void Finish()
    {
        Overrides.ThrowIfAnyUnused();
        Context.Units.CheckTimesWithoutUnit();
        Context.Errors.ThrowIfAny();

        ColumnReport.Write(openedTables, Context);
        UnusedSheets.Report(Sheets, Context);
    }

    public InvalidInputException CreateMissingTableError(Schema schema)
    {
        string[] titles = [.. Sheets.VisibleSheets.Select(sheet => sheet.Titles[^1])];
        string among = titles.Length > 0 ? $", among {MessageText.Quote(titles)}" : "";
        return ValidationErrors.CreateException(
            schema.Name,
            $"no file or sheet has this name{among}; name the table with {SharedFlags.Table.Name} {schema.Name}=FILE"
        );
    }

    /// <summary>Finds a column that has a header such as "role" and names the second table in some row.</summary>
    private static Column? FindRoleColumn(Table table, Schema secondSchema) =>
        table.UnusedColumns.FirstOrDefault(column =>
            RoleField.Matches(column.Header) && table.Rows.Any(row => secondSchema.HasName(column.ReadText(row)))
        );

    /// <summary>Divides the rows between two tables. A depot's row goes to the top of the first table.</summary>
    private static void SplitByRole(Table first, Table second, Column roles)
    {
        bool BelongsTo(Table table, int row) => table.Schema.HasName(roles.ReadText(row));
        bool IsDepot(int row) => Header.ToKey(roles.ReadText(row)) == "depot";

        foreach (int row in first.Rows)
        {
            if (!BelongsTo(first, row) && !BelongsTo(second, row) && !IsDepot(row))
            {
                roles.AddError(row, $"is not a role; write {first.Schema.Name} or {second.Schema.Name}");
            }
        }

        roles.UsedAs = RoleField.Name;
        second.Columns[roles.Index].UsedAs = RoleField.Name;
        second.Rows = [.. second.Rows.Where(row => BelongsTo(second, row))];
        first.Rows = [.. first.Rows.Except(second.Rows).OrderByDescending(IsDepot)];
    }

    private Table Open(Sheet sheet, Schema schema)
    {
        Grid grid = ReadGrid(sheet, Overrides.CreateHeaderTest(schema));
        Table table = sheet.OpenTable(schema, Overrides, Context, grid);
        Register(table);
        return table;
    }

    /// <summary>
    /// Finds the roads if they are all that the user gave, even where they were taken for the main table.
    /// </summary>
    private void MatchLoneRoads(Schema mainSchema)
    {
        if (RoadReader.HasRoads(this) || Sheets.IsFlagged(mainSchema))
        {
            return;
        }

        if (FindSheet(mainSchema) is not { } sheet)
        {
            if (!Sheets.Schemas.Any(schema => schema.Fields.Contains(RoadKeys.MatrixId) && IsListOfPlaces(schema)))
            {
                RoadFinder.MatchWithoutPlaces(Sheets);
            }

            return;
        }

        Grid grid = ReadGrid(sheet, Overrides.CreateHeaderTest(mainSchema));
        if (RoadTable.IsRoads(grid, Sheets.IsHeader))
        {
            Sheets.Unassign(mainSchema);
            Sheets.Assign(RoadFinder.GuessSchema(sheet, grid) ?? RoadReader.Distances, sheet);
        }

        bool IsListOfPlaces(Schema schema) => schema.Name != DepotTable.Name && FindSheet(schema) is not null;
    }

    /// <summary>
    /// Returns a column of the ids that the roads join, or null if the places must come from a table.
    /// </summary>
    private Grid? ListPlacesOfRoads()
    {
        Schema schema = FindSheet(RoadReader.Distances) is null ? RoadReader.Durations : RoadReader.Distances;
        if (FindSheet(schema) is not { IsJson: false } sheet || Sheets.FindLists().Length > 0)
        {
            return null;
        }

        Grid roadGrid = ReadGrid(sheet, Overrides.CreateHeaderTest(schema));
        if (RoadTable.Open(sheet, roadGrid, schema, this, KnownPlaces.None).ListPlaces() is not { } ids)
        {
            return null;
        }

        Context.AddNote($"There is no table of places, so they are the {ids.Length} that {sheet.Name} has roads for.");
        var grid = new Grid(sheet.Name, Context.Limits) { RowNoun = "place" };
        foreach ((int rowNumber, string text) in ids.Prepend("id").Index())
        {
            grid.AddCell(text);
            grid.EndRow(rowNumber);
        }

        return grid;
    }
}
