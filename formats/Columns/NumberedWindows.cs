using System.Text.RegularExpressions;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Columns;

/// <summary>
/// Finds the columns of a place's several windows by a number or a part of the day in their headers, as in "Window 2",
/// "tw2_start" and "Afternoon".
/// </summary>
internal static partial class NumberedWindows
{
    /// <summary>The fields of the second window and the third.</summary>
    public static WindowFields[] Later { get; } = [CreateFields(2), CreateFields(3)];

    public static void Infer(ColumnMapping mapping)
    {
        if (!mapping.Table.Schema.Fields.Contains(Later[0].Range))
        {
            return;
        }

        foreach (Column column in mapping.Candidates.ToArray())
        {
            string words = string.Join(' ', column.Header.Words);
            Match ordinal = Ordinal().Match(words);
            if (!ordinal.Success || mapping.DeclinedFields.Contains(CommonFields.Window))
            {
                continue;
            }

            WindowFields fields = CommonFields.FirstWindow;
            if (!ordinal.Groups["first"].Success)
            {
                fields = Later[ordinal.Groups["second"].Success ? 0 : 1];
            }

            var rest = new Header(words.Remove(ordinal.Index, ordinal.Length));
            if (ChooseField(column, rest, fields) is { } field)
            {
                mapping.InferFromOnly(field, [column], "its header names one of several windows");
            }
        }
    }

    private static WindowFields CreateFields(int number) =>
        new(
            new Field($"window{number}", IsNumeric: false) { Role = FieldRole.Window },
            new Field($"start{number}") { Role = FieldRole.WindowStart },
            new Field($"end{number}") { Role = FieldRole.WindowEnd }
        );

    /// <summary>Chooses by the cells, and by the header without its number.</summary>
    private static Field? ChooseField(Column column, Header header, WindowFields fields)
    {
        Topic topics = header.Topics;
        if (topics.HasAny(TimeClassifier.NotOfVisit | Topic.Duration | Topic.Date))
        {
            return null;
        }

        // Without a word for a window, "Shift 2" or "Week 2" may be something else.
        bool namesWindow = topics.HasAny(Topic.Window | Topic.Time) || header.Words.Length == 0;
        if (ColumnContents.HoldsRanges(column))
        {
            return namesWindow ? fields.Range : null;
        }

        bool matchesField = CommonFields.WindowStart.Matches(header) || CommonFields.WindowEnd.Matches(header);
        bool isTime = column.Profile.Kind == ContentKind.ClockTime || namesWindow || matchesField;
        if (!isTime || !ColumnContents.HoldsTimes(column))
        {
            return null;
        }

        return (topics & (Topic.Start | Topic.End)) switch
        {
            Topic.Start => fields.Start,
            Topic.End => fields.End,
            _ => null,
        };
    }

    [GeneratedRegex(
        @"(?<first>\b(1st|first|primer[ao]?|primeir[ao]|premiere?|erste[rs]?|morning|am|manana|manha|matin"
            + @"|vormittags?)\b|(?<![0-9])1\b)"
            + @"|(?<second>\b(2nd|second|segund[ao]|deuxieme|zweite[rs]?|afternoon|pm|tarde|apres midi|nachmittags?)\b"
            + @"|(?<![0-9])2\b)"
            + @"|\b(3rd|third|tercer[ao]?|terceir[ao]|troisieme|dritte[rs]?|evening|noche|noite|soir|abends?)\b"
            + @"|(?<![0-9])3\b",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex Ordinal();
}
