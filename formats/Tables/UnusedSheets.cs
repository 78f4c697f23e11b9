using Rumbo.Common;
using Rumbo.Formats.Input;
using Rumbo.Formats.Roads;

namespace Rumbo.Formats.Tables;

/// <summary>Tells the user which files and sheets were not read, and warns of those that could hold a rule.</summary>
internal static class UnusedSheets
{
    public static void Report(SheetMatcher sheets, ReadContext context)
    {
        if (sheets.VisibleSheets is { Length: > 0 } visibleSheets)
        {
            context.AddNote($"Not read: {MessageText.Quote(Array.ConvertAll(visibleSheets, GetShortName))}.");
        }

        foreach (Sheet sheet in sheets.UnmatchedSheets)
        {
            SheetProfile profile = sheets.GetProfile(sheet);
            if (profile.Kind == SheetKind.Other)
            {
                // The other sheets of a workbook may be input.
                if (sheet.TabName is null)
                {
                    sheet.File.OnIgnored?.Invoke();
                }

                continue;
            }

            Schema? schema = GuessSchema(profile, sheets);
            bool isSetAside = schema is not null && sheets.IsFlagged(schema);
            if (!isSetAside && MayHoldRules(profile, schema))
            {
                context.AddUnusedRuleWarning($"the table {sheet.Name}. {DescribeRemedy(profile, schema, sheets)}");
            }
        }
    }

    private static string GetShortName(Sheet sheet) => sheet.TabName ?? Path.GetFileName(sheet.Name);

    private static Schema? GuessSchema(SheetProfile profile, SheetMatcher sheets)
    {
        bool looksLikeRoads =
            profile.Kind == SheetKind.Roads
            || profile.TitleHas(TableWords.Roads)
            || profile.TitleHas(TableWords.Distances);
        if (looksLikeRoads && sheets.Schemas.Contains(RoadReader.Distances))
        {
            return RoadFinder.GuessSchema(profile.Sheet, profile.Grid) ?? RoadReader.Distances;
        }

        string[] titles = profile.Sheet.Titles;
        return sheets.Schemas.FirstOrDefault(schema => titles.Any(schema.HasName))
            ?? sheets.Schemas.FirstOrDefault(schema => titles.Any(title => TableWords.SuggestsTable(title, schema)));
    }

    private static bool MayHoldRules(SheetProfile profile, Schema? schema)
    {
        bool isKnownKind = profile.Kind == SheetKind.Roads || profile.HasTellingTitle || schema is not null;

        // Hidden sheets are mostly lookup lists and workings.
        if (isKnownKind || !profile.Sheet.IsVisible)
        {
            return isKnownKind;
        }

        return profile.HasCoordinates
            || profile.HeaderHas(TableWords.Vehicles)
            || profile.HeaderHas(TableWords.Distances)
            || profile.HeaderHas(TableWords.Durations)
            || profile.AnyCell(cell => IsShortRule(cell) || IsClockTime(cell));
    }

    // A sheet of settings has its words down the side. A sentence that happens to have such a word does not count.
    private static bool IsShortRule(string cell) => cell.AsSpan().Count(' ') < 4 && TableWords.Rules.OccurIn(cell);

    private static bool IsClockTime(string cell) =>
        cell.Contains(':') && ClockTime.ParseHours(cell.Split('-', '–')[0].Trim()) is not null;

    private static string DescribeRemedy(SheetProfile profile, Schema? schema, SheetMatcher sheets)
    {
        string source = MessageText.Quote(GetShortName(profile.Sheet));
        if (schema is not null)
        {
            string instead = sheets.FindSheet(schema) is null ? "" : " in place of the table that was read";
            return $"To use it{instead}, give --table {schema.Name}={source}.";
        }

        if (profile.TitleHas(TableWords.Vehicles))
        {
            return "This kind of problem has no table of vehicles. Give what applies with flags, which --help lists.";
        }

        string names = string.Join(", ", sheets.Schemas.Select(known => known.Name));
        return $"Copy its columns into a table that is read. Or, if it is one of {names}, give --table TABLE={source}.";
    }
}
