using Rumbo.Formats.Columns;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Balanced;

/// <summary>The columns that a table of vehicles may have.</summary>
internal static class VehicleFields
{
    public static readonly Field Id = CommonFields.CreateId(
        "vehicle",
        "truck",
        "van",
        "vehiculo",
        "veiculo",
        "vehicule",
        "fahrzeug"
    );

    public static readonly Field Type = new(
        "type",
        "vehicletype trucktype tipo tipodevehiculo tipodeveiculo typedevehicule typ fahrzeugtyp | kind class category "
            + "categoria categorie",
        IsNumeric: false
    );

    public static readonly Field Capacity = new(
        "capacity",
        "vehiclecapacity maxcapacity loadcapacity capacidad capacidade capacite kapazitat kapazitaet "
            + "| cap payload maxload maxweight cargamaxima cargautil chargeutile chargemax nutzlast zuladung"
    )
    {
        Role = FieldRole.Capacity,
        DefersTies = true,
    };

    public static readonly Field Capacities = new("capacities") { Role = FieldRole.Load, IsMap = true };

    public static readonly Field Count = new(
        "count",
        "vehiclecount numberofvehicles numvehicles anzahl | vehicles trucks quantity qty cantidad quantidade quantite "
            + "| nombre"
    )
    {
        Role = FieldRole.Count,
    };

    public static readonly Field Available = CreateSwitch(
        "available",
        "active inservice disponible disponivel activo ativo actif verfugbar verfuegbar aktiv"
    );

    public static readonly Field StartDepot = CreateIds(
        "startDepot",
        "depotstart startlocation homedepot depositodesalida depositoinicial depositodepartida depotdedepart "
            + "startlager | depot depotid start home base warehouse deposito almacen armazem entrepot lager standort "
            + "| origin origen origem from inicio debut salida depart"
    );

    public static readonly Field EndDepot = CreateIds(
        "endDepot",
        "depotend endlocation returndepot depositodellegada depositofinal depositodechegada depotdarrivee "
            + "depotderetour zieldepot endlager | end finish returnto "
            + "| destination destino ziel to fin fim ende llegada arrivee"
    );

    public static readonly Field OpenEnded = CreateSwitch(
        "openEnded",
        "openroute openend oneway rutaabierta rotaaberta tourneeouverte offenetour | open"
    );

    public static readonly Field Returns = CreateSwitch(
        "returns",
        "return returntodepot returnstodepot roundtrip regresa regreso vuelvealdeposito retorno retorna retour "
            + "retouraudepot ruckkehr rueckkehr"
    );

    public static readonly Field OpenStart = CreateSwitch("openStart", "");

    public static readonly Field FlexibleStart = CreateSwitch(
        "flexibleStart",
        "salidaflexible inicioflexible inicioflexivel departflexible flexiblerstart flexiblerbeginn"
    );

    public static readonly WindowFields Shift = new(
        new Field(
            "shift",
            "shifthours shifttime workinghours workhours turno jornada horario horaire horaires poste schicht "
                + "arbeitszeit einsatzzeit | hours window timewindow availability available",
            IsNumeric: false
        )
        {
            Role = FieldRole.Window,
            Accepts = ColumnContents.HoldsRanges,
        },
        CreateTime(
            "shiftStart",
            FieldRole.WindowStart,
            "shiftfrom startshift starttime workstart earlieststart availablefrom twstart windowstart inicioturno "
                + "iniciodeturno iniciodelturno iniciodoturno iniciojornada horainicio horadeinicio horadesalida "
                + "debutdeposte debutdeservice heurededebut heurededepart schichtbeginn arbeitsbeginn startzeit "
                + "| departure departuretime earliest | start from inicio desde salida debut depart beginn von"
        ),
        CreateTime(
            "shiftEnd",
            FieldRole.WindowEnd,
            "shiftto shiftuntil endshift endtime workend latestend latestreturn availableuntil availableto twend "
                + "windowend finturno findeturno findelturno fimturno fimdoturno finjornada horafin horadefin horafim "
                + "findeposte findeservice heuredefin schichtende arbeitsende endzeit "
                + "| returnby returntime latest | end finish to until fin fim hasta llegada arrivee ende bis"
        )
    );

    public static readonly Field Skills = new(
        "skills",
        "skill habilidades competencias competences qualifikation qualifikationen fahigkeiten faehigkeiten "
            + "| capabilities equipment equipamiento equipamento equipement ausstattung",
        IsNumeric: false
    )
    {
        Accepts = CustomerFields.Skills.Accepts,
    };

    public static readonly Field MaxDuration = CreateTime(
        "maxDuration",
        FieldRole.Duration,
        "maximumduration maxrouteduration maxtime maxhours maxminutes maxworkinghours maxworkingtime maxshift "
            + "shiftlength shiftduration duracionmaxima horasmaximas maxhoras duracaomaxima dureemax dureemaximale "
            + "maxdauer maximaledauer maxarbeitszeit maxstunden schichtdauer "
            + "duracionmax horasmax duracaomax hoursmax | shifthours workinghours"
    );

    public static readonly Field MaxTravelTime = CreateTime(
        "maxTravelTime",
        FieldRole.Duration,
        "maxdrivingtime maxdrivetime maxdriving maxconduccion tiempomaximodeconduccion tempomaximodeconducao "
            + "tempsdeconduitemax maxfahrzeit maxlenkzeit"
    );

    public static readonly Field MaxDistance = CreateNumber(
        "maxDistance",
        "maximumdistance maxkm maxmiles kmmax range distanciamaxima autonomia distancemax distancemaximale autonomie "
            + "maxstrecke maxdistanz maxentfernung reichweite distanciamax"
    );

    public static readonly Field MaxStops = CreateNumber(
        "maxStops",
        "maximumstops maxcustomers maxorders maxvisits maxdeliveries maxtasks maxparadas paradasmaximas maxentregas "
            + "maxclientes maxarrets arretsmax maxstopps maxkunden stopsmax paradasmax entregasmax clientesmax "
            + "maximodeparadas maxdeparadas maxparagens paragensmax stoppsmax kundenmax"
    );

    public static readonly Field FixedCost = CreateNumber(
        "fixedCost",
        "fixedcosts costfixed costperday dailycost dayrate costofijo costefijo custofixo coutfixe fixkosten | fixed"
    );

    public static readonly Field DistanceCost = CreateNumber(
        "distanceCost",
        "costperkm costkm kmcost perkm eurkm eurperkm costpermile costmile permile costperdistance costoporkm "
            + "costeporkm costokm costekm custoporkm custokm coutparkm coutaukm coutkm kostenprokm kostenjekm kostenkm "
            + "kmkosten kilometerkosten"
    );

    public static readonly Field DurationCost = CreateNumber(
        "durationCost",
        "costperhour costhour costperh costh hourlycost hourlyrate perhour eurh costperminute costpermin timecost "
            + "costoporhora costeporhora costohora costehora custoporhora custohora coutparheure couthoraire "
            + "kostenprostunde kostenjestunde stundensatz stundenkosten"
    );

    public static readonly Field TravelTimeCost = CreateNumber("travelTimeCost", "");

    public static readonly Field ServiceTimeCost = CreateNumber("serviceTimeCost", "");

    public static readonly Field Speed = CreateNumber(
        "speed",
        "speedkmh speedkph speedmph kmh averagespeed avgspeed velocidad velocidadkmh velocidade velocidadekmh vitesse "
            + "vitessekmh geschwindigkeit geschwindigkeitkmh"
    );

    public static readonly Field SpeedFactor = CreateNumber(
        "speedFactor",
        "factordevelocidad fatordevelocidade facteurdevitesse geschwindigkeitsfaktor"
    );

    public static readonly Field RoadProfile = new("profile", "roadprofile routingprofile", IsNumeric: false);

    public static readonly Field Pinned = CreateIds(
        "pinned",
        "pinnedstops pinnedcustomers lockedstops firststops paradasfijas paradasfixas arretsfixes festestopps"
    );

    public static readonly Field ReloadDepots = CreateIds(
        "reloadDepots",
        "reloaddepot reloadat depositosderecarga depositoderecarga depotsderechargement nachladedepots "
            + "| reload canreload recarga rechargement nachladen"
    );

    public static readonly Field MaxReloads = CreateNumber(
        "maxReloads",
        "maxrecargas recargasmaximas recargasmax maxrechargements rechargementsmax maxnachladungen "
            + "| maxtrips maximumtrips tripsmax tripsperday maxviajes viajesmax viajesmaximos maxviagens viagensmax "
            + "maxtournees tourneesmax maxvoyages voyagesmax maxtouren tourenmax maxfahrten fahrtenmax"
    );

    public static Schema Schema { get; } =
        new(
            "vehicles",
            "vehicle fleet fleets",
            [
                Id,
                Capacity,
                Count,
                Type,
                Available,
                StartDepot,
                EndDepot,
                OpenEnded,
                Returns,
                OpenStart,
                FlexibleStart,
                .. Shift.All,
                .. BreakColumns.Fields,
                Skills,
                MaxDuration,
                MaxTravelTime,
                MaxDistance,
                MaxStops,
                FixedCost,
                DistanceCost,
                DurationCost,
                TravelTimeCost,
                ServiceTimeCost,
                Speed,
                SpeedFactor,
                RoadProfile,
                Pinned,
                ReloadDepots,
                MaxReloads,
                Capacities,
            ]
        )
        {
            HasOwnUnusedWarnings = true,
        };

    private static Field CreateSwitch(string name, string aliases) =>
        new(name, aliases, IsNumeric: false)
        {
            Accepts = column => IsOwnName(column, name) || ColumnContents.HoldsYesOrNo(column),
        };

    private static Field CreateIds(string name, string aliases) =>
        new(name, aliases, IsNumeric: false) { Accepts = ColumnContents.HoldsLabels };

    private static Field CreateTime(string name, FieldRole role, string aliases) =>
        new(name, aliases)
        {
            Role = role,
            Accepts = column => IsOwnName(column, name) || ColumnContents.HoldsTimes(column),
        };

    private static Field CreateNumber(string name, string aliases) =>
        new(name, aliases) { Accepts = column => IsOwnName(column, name) || ColumnContents.HoldsFigures(column) };

    /// <summary>
    /// Under a field's own name, cells that cannot be read are errors for the user to correct. A name of one word, such
    /// as "speed", is too common for that.
    /// </summary>
    private static bool IsOwnName(Column column, string name) =>
        name.Any(char.IsUpper) && column.Header.Stem == Header.ToKey(name);
}
