<shelf xmlns="urn:example:shop">
  <book isbn="9780521196130" lang="fr"><title>Hedges</title></book>
</shelf>
