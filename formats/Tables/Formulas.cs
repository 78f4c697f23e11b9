using System.IO.Compression;
using System.Xml;

namespace Rumbo.Formats.Tables;

/// <summary>Finds formulas that were never worked out, as programs write them. The workbook's reader would take them for blanks.</summary>
internal static class Formulas
{
    /// <summary>The address of one such cell, in any sheet; or null.</summary>
    public static string? WithoutValue(ZipArchive workbook)
    {
        foreach (ZipArchiveEntry sheet in workbook.Entries.Where(
            it => it.FullName.StartsWith("xl/worksheets/sheet", StringComparison.Ordinal)))
        {
            using var xml = XmlReader.Create(sheet.Open(), new XmlReaderSettings { CloseInput = true, IgnoreWhitespace = true });
            (string? cell, bool isText, bool isOpen, string within) = (null, false, false, "");
            while (xml.Read())
            {
                if (xml.NodeType == XmlNodeType.Element) within = xml.LocalName;
                switch (xml.NodeType, xml.LocalName)
                {
                    case (XmlNodeType.Element, "c"):
                        (cell, isText, isOpen) = (xml.GetAttribute("r"), xml.GetAttribute("t") == "str", false);
                        break;
                    // A formula's text may be empty.
                    case (XmlNodeType.Element, "f"):
                        isOpen = !isText;
                        break;
                    case (XmlNodeType.Text, _) when within is "v" or "t":
                        isOpen = false;
                        break;
                    case (XmlNodeType.EndElement, "c") when isOpen:
                        return cell ?? "";
                }
            }
        }
        return null;
    }
}
